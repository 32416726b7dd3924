# Draws NAME.svg and NAME.pdf from NAME.dat, with the script that `kind` names.
#
# The data has a block for each curve: its name, then rows of place, value, low and high. If there
# are categories, the last block has their places and names. These variables are set:
#   scripts (this folder), name, kind, value_title, at_title, curves, categories, logarithmic, marks_one,
#   even (places), least and most (value), first and last (place), longest_category and longest_curve (in letters)

data = name . ".dat"
set encoding utf8

# Okabe and Ito's colours, which people with any common colour blindness can tell apart. Each curve
# also has a shape of its own.
colours = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000 #999999"
shapes = "7 5 9 13 11 15 6 4"
do for [i = 1:8] {
    set linetype i linecolor rgb word(colours, i) pointtype int(word(shapes, i)) pointsize 0.7 linewidth 1.6
}
set border 3 linecolor rgb "#555555"
set tics nomirror out scale 0.5 textcolor rgb "#222222"
set errorbars 0.6
set key outside right top Left reverse samplen 1.5 noenhanced

# The range of the values, and tics that a logarithmic axis has enough of.
low = logarithmic ? least / 1.25 : kind eq "lines" && marks_one ? least * 0.9 : 0
high = most * (logarithmic ? 1.25 : 1.05)
steps = !logarithmic ? "" : high / low < 30 ? "1 1.5 2 3 5 7" : high / low < 1000 ? "1 2 5" : "1"
log_tics(axis) = sprintf('set logscale %s; set %stics (); do for [p = floor(log10(low)):ceil(log10(high))] { \
    do for [s in steps] { set %stics add (sprintf("%%g", s * 10.**p) s * 10.**p) } }', axis, axis, axis)

has_rows = kind eq "dots" || kind eq "bars"
width = 600 + 7 * longest_curve + (has_rows == 0 ? 40 : 7 * longest_category)
row = kind eq "dots" ? 16 + 7 * curves : 22
height = has_rows == 0 ? 380 + (categories ? 4 * longest_category : 0) : 80 + row * categories
height = height < 60 + 22 * curves ? 60 + 22 * curves : height
if (kind eq "heat") { width = curves > 1 ? 1000 : 520; height = 440 * ((curves + 1) / 2) }

do for [form in "svg pdf"] {
    if (form eq "svg") {
        set terminal svg size width, height fixed font "sans-serif,13" noenhanced background rgb "white"
    } else {
        set terminal pdfcairo size width / 96., height / 96. font "sans-serif,12" noenhanced
    }
    set output name . "." . form
    load scripts . "/" . kind . ".gp"
    unset output
}
