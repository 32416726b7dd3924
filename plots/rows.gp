# The axes of a plot with a row for each category.
set xlabel value_title
set xrange [low:high]
if (logarithmic) { eval log_tics("x") }
set yrange [categories - 0.5:-0.5]
set ytics scale 0
set grid xtics linetype 1 linecolor rgb "#e2e2e2" linewidth 1
