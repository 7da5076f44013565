package problemfile

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A grid is the cells of a matrix, as text.
type grid [][]string

func (g grid) lines(delimiter string) string {
	var lines []string
	for _, row := range g {
		lines = append(lines, strings.Join(row, delimiter))
	}
	return strings.Join(lines, "\n") + "\n"
}

func (g grid) joined(between, rowEnd string) string {
	return strings.ReplaceAll(strings.TrimSpace(g.lines(between)), "\n", rowEnd)
}

func (g grid) below(header ...string) grid { return append(grid{header}, g...) }

func (g grid) beside(labels []string) (wider grid) {
	for i, row := range g {
		wider = append(wider, append([]string{labels[i]}, row...))
	}
	return wider
}

// inBlocks prints at most width columns at a time.
func (g grid) inBlocks(width int, block func(part grid, first, last int) string) (printed string) {
	for from := 0; from < len(g[0]); from += width {
		var part grid
		for _, row := range g {
			part = append(part, row[from:min(from+width, len(row))])
		}
		printed += block(part, from+1, from+len(part[0]))
	}
	return printed
}

func numbered(format string, first, count int) (labels []string) {
	for k := range count {
		labels = append(labels, fmt.Sprintf(format, first+k))
	}
	return labels
}

// A drawing is a random matrix whose entries are whole numbers of 10^power.
type drawing struct {
	*rapid.T
	units [][]int
	power int
}

func drawMatrix(t *rapid.T, rows, columns int, symmetric bool) drawing {
	d := drawing{t, make([][]int, rows), rapid.IntRange(-4, 1).Draw(t, "power")}
	// Small whole numbers are the ones that look like labels.
	entry := rapid.SampledFrom([]*rapid.Generator[int]{rapid.IntRange(0, 3), rapid.IntRange(-99999, 99999)}).Draw(t, "size")
	for i := range d.units {
		d.units[i] = rapid.SliceOfN(entry, columns, columns).Draw(t, "row")
		for j := 0; symmetric && j < i; j++ {
			d.units[i][j] = d.units[j][i]
		}
	}
	return d
}

// cells prints the entries divided by 10^shift.
func (d drawing) cells(shift int, format func(float64) string) (g grid) {
	for _, units := range d.units {
		var row []string
		for _, unit := range units {
			row = append(row, format(must(strconv.ParseFloat(fmt.Sprintf("%de%d", unit, d.power-shift), 64))))
		}
		g = append(g, row)
	}
	return g
}

func shortest(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func likePython(x float64) string {
	if x == math.Trunc(x) {
		return shortest(x) + ".0"
	}
	return shortest(x)
}

// displays returns the matrix as each program prints it. All must be read.
func (d drawing) displays() map[string]string {
	g, rows, columns := d.cells(0, likePython), len(d.units), len(d.units[0])
	width := rapid.IntRange(1, columns).Draw(d.T, "columns in the window")
	scaled := d.cells(d.power+4, func(x float64) string { return fmt.Sprintf("%.4f", x) })
	return map[string]string{
		"MATLAB": fmt.Sprintf("K =\n\n   1.0e%+03d *\n\n", d.power+4) + scaled.inBlocks(width, func(part grid, first, last int) string {
			if first == last {
				return fmt.Sprintf("  Column %d\n\n%s\n", first, part.lines("   "))
			}
			return fmt.Sprintf("  Columns %d through %d\n\n%s\n", first, last, part.lines("   "))
		}),
		"MATLAB literal": "K = [" + g.joined(" ", "; ") + "];",
		"NumPy":          "[[" + g.joined("  ", "]\n [") + "]]",
		"NumPy repr":     "array([[" + g.joined(", ", "],\n       [") + "]])",
		"Julia":          fmt.Sprintf("%d×%d Matrix{Float64}:\n%s", rows, columns, g.lines("  ")),
		"R": g.inBlocks(width, func(part grid, first, last int) string {
			return part.beside(numbered("[%d,]", 1, rows)).below(numbered("[,%d]", first, last-first+1)...).lines(" ")
		}),
	}
}

// tables returns the matrix as R and pandas save it, with the given column names.
func (d drawing) tables(names []string) map[string]string {
	r, python, rows := d.cells(0, shortest), d.cells(0, likePython), len(d.units)
	subset := rapid.SliceOfNDistinct(rapid.IntRange(1, 99), rows, rows, rapid.ID).Draw(d.T, "row names")
	var quoted, kept, keptQuoted []string
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(name))
	}
	for _, name := range subset {
		kept, keptQuoted = append(kept, strconv.Itoa(name)), append(keptQuoted, strconv.Quote(strconv.Itoa(name)))
	}
	index, broken := numbered("%d", 0, rows), slices.Clone(names)
	broken[0] = "\"" + names[0] + "\n(m)\""
	return map[string]string{
		"write.table":       r.beside(keptQuoted).below(quoted...).lines(" "),
		"write.csv":         r.beside(keptQuoted).below(append([]string{`""`}, quoted...)...).lines(","),
		"write.csv2":        strings.ReplaceAll(r.below(quoted...).lines(";"), ".", ","),
		"to_csv":            python.beside(kept).below(append([]string{""}, names...)...).lines(","),
		"to_csv twice":      python.beside(kept).beside(index).below(append([]string{"", "Unnamed: 0"}, names...)...).lines(","),
		"units":             r.below(slices.Repeat([]string{"kg"}, len(names))...).below(names...).lines(","),
		"line break":        r.below(broken...).lines(","),
		"title":             "Run 7, day 2\n\n" + r.below(names...).lines("\t"),
		"names with a hash": r.beside(append(numbered("s%d", 0, rows-1), "#z")).below(append([]string{"name"}, names...)...).lines(","),
	}
}

func (d drawing) numberedTables() map[string]string {
	g, rows, columns := d.cells(0, likePython), len(d.units), len(d.units[0])
	features := numbered("%d", 0, columns-1)
	return map[string]string{
		"numbered":                g.below(numbered("%d", 0, columns)...).lines(","),
		"numbered, with an index": g.beside(numbered("%d", 0, rows)).below(append([]string{""}, numbered("%d", 0, columns)...)...).lines(","),
		"numbered and target":     g.below(append(features, "target")...).lines(","),
		"concat":                  g.below(append(features, "0")...).lines(","),
	}
}

// check requires the drawn values, or a refusal where that is allowed.
func (d drawing) check(folder, objective string, styles map[string]string, mayRefuse bool) {
	var a [][]float64
	var b []float64
	for _, row := range d.cells(0, shortest) {
		var values []float64
		for _, cell := range row {
			values = append(values, must(strconv.ParseFloat(cell, 64)))
		}
		a, b = append(a, values), append(b, values[len(values)-1])
	}
	want := fmt.Sprint(a)
	if objective != "" {
		for i := range a {
			a[i] = a[i][:len(a[i])-1]
		}
		want = fmt.Sprint(a, b)
	}
	for _, style := range slices.Sorted(maps.Keys(styles)) {
		path := filepath.Join(folder, "main")
		if err := os.WriteFile(path, []byte(styles[style]), 0o600); err != nil {
			d.Fatal(err)
		}
		switch r, err := readWithNotes(path, objective); {
		case err == nil && r.numbers() != want:
			d.Fatalf("%s:\n%s\ngave %s\nwant %s", style, styles[style], r.numbers(), want)
		case err != nil && !mayRefuse && style != "names with a hash" && style != "write.csv2":
			d.Fatalf("%s:\n%s\n%v", style, styles[style], err)
		}
	}
}

func TestEveryStyleGivesTheSameValuesOrARefusal(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 7).Draw(t, "variables")
		q := drawMatrix(t, n, n, true)
		q.check(folder, "", q.displays(), false)
		q.check(folder, "", q.tables(numbered("V%d", 1, n)), false)
		q.check(folder, "", q.numberedTables(), true)

		data := drawMatrix(t, rapid.IntRange(2, 8).Draw(t, "samples"), n, false)
		data.check(folder, "least-squares", data.displays(), false)
		data.check(folder, "least-squares", data.tables(append(numbered("x%d", 1, n-1), "y")), false)
		if data.units[1][0] != 2*data.units[0][0] { // or a header of 0 would pass for the start of even steps
			data.check(folder, "least-squares", data.numberedTables(), true)
		}
	})
}
