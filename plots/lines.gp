# A line with intervals for each curve, over categories or over numbers.
set xlabel at_title
set ylabel value_title
set yrange [low:high]
if (logarithmic) { eval log_tics("y") }
set grid xtics ytics linetype 1 linecolor rgb "#e2e2e2" linewidth 1
if (marks_one) { set arrow 1 from graph 0, first 1 to graph 1, first 1 nohead linecolor rgb "#555555" dashtype 2 back }
if (categories) {
    set xrange [-0.5:categories - 0.5]
    set xtics rotate by 35 right
    plot for [i = 1:curves] data index i - 1 using 1:2:3:4 with yerrorlines linetype i title columnheader(1), \
        data index curves using 1:(high):xtic(2) with points pointsize 0 notitle
} else {
    if (even) {
        set xrange [0:last * 1.05 + 1e-9]
    } else {
        set logscale x last > 1e5 ? 10 : 2
        set format x (last > 1e5 ? "%.0s%c" : "%.0f")
        set xrange [first / 1.2:last * 1.2]
    }
    plot for [i = 1:curves] data index i - 1 using 1:2:3:4 with yerrorlines linetype i title columnheader(1)
}
