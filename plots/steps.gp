# A cumulative distribution for each curve.
set xlabel at_title
set ylabel value_title
set xrange [0:last * 1.05]
set yrange [0:102]
set grid xtics ytics linetype 1 linecolor rgb "#e2e2e2" linewidth 1
plot for [i = 1:curves] data index i - 1 using 1:2 with lines linetype i dashtype 2 - i % 2 title columnheader(1)
