# A bar in each row, with a part for each curve.
load scripts . "/rows.gp"
set style fill solid border linecolor rgb "white"
plot for [i = 1:curves] data index i - 1 using 3:1:3:4:($1 - 0.35):($1 + 0.35) \
        with boxxyerror linetype i linewidth 0.5 title columnheader(1), \
    data index curves using (high):1:ytic(2) with points pointsize 0 notitle
