# A dot with its interval for each curve in each row.
load scripts . "/rows.gp"
do for [i = 1:categories - 1:2] {
    set object i rectangle from graph 0, first i - 0.5 to graph 1, first i + 0.5 behind fillcolor rgb "#f4f4f4" fillstyle solid noborder
}
if (marks_one) { set arrow 1 from 1, graph 0 to 1, graph 1 nohead linecolor rgb "#555555" dashtype 2 back }
plot for [i = 1:curves] data index i - 1 using 2:($1 + 0.8 * ((i - 0.5) / curves - 0.5)):3:4 \
        with xerrorbars linetype i title columnheader(1), \
    data index curves using (high):1:ytic(2) with points pointsize 0 notitle
