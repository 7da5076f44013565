package answer

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"example.com/stalemate/cmd/adversary/internal/chart"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
)

// A Row is an answer that can be one point of a [Curve].
type Row interface {
	console.Answer
	point() point
}

// A point is what a curve shows of an answer. The rows of one curve have the same columns.
type point struct {
	subject
	// measure says what the figures count.
	measure string
	cells   []cell
	// files holds the certificate and the witness, and then any other proofs.
	files []optional
	// scale, if not zero, is that of the stepsizes, so that an axis of stepsizes can show the paper's bound.
	scale float64
}

// A column has a key for CSV, and a title for the table and the drawing.
type column struct {
	key, title string
	side       rounding.Direction
	role       chart.Role // zero if it is not drawn
}

// A cell is NaN where nothing was found. An infinite one has a word, for the table and the legend.
type cell struct {
	column
	value float64
	word  string
}

var brokenColumn = column{key: "broken", title: "proved broken", side: rounding.Up, role: chart.Broken}

func safeColumn(almostSurely bool) column {
	safe := column{key: "safe", title: "proved safe", side: rounding.Down, role: chart.Safe}
	if almostSurely {
		safe.title = "safe with probability one"
	}
	return safe
}

// orNaN turns a figure that may be missing into a cell's value.
func orNaN[T int | number](figure *T) float64 {
	if figure == nil {
		return math.NaN()
	}
	return float64(*figure)
}

// Curve is one answer for each value of a flag.
type Curve struct {
	Vary   string     `json:"vary"`
	Rows   []curveRow `json:"rows"`
	Figure optional   `json:"figure"`
	Mended bool       `json:"mended,omitempty"`
	remarks

	// Image is the figure, as SVG.
	Image  []byte `json:"-"`
	folder outfile.Folder
}

type curveRow struct {
	value  float64
	answer Row
	point
}

// MarshalJSON puts the value before the answer's own keys.
func (r curveRow) MarshalJSON() ([]byte, error) {
	keys, err := json.Marshal(r.answer)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, `{"value":%s,%s`, exactly(r.value), keys[1:]), nil
}

// exactly writes a number in full.
func exactly(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// NewCurve saves the figure. There is at least one row, and fewer rows than values if the work ended early.
func NewCurve(ctx context.Context, flag string, values []float64, rows []Row, folder outfile.Folder) (*Curve, error) {
	a := &Curve{Vary: flag, folder: folder}
	for k, row := range rows {
		a.Rows = append(a.Rows, curveRow{value: values[k], answer: row, point: row.point()})
		a.Mended = a.Mended || a.Rows[k].Mended
	}
	a.gatherNotes()
	unfinished := len(rows) < len(values)
	a.Stopped = a.Rows[len(rows)-1].Stopped || unfinished && ctx.Err() != nil
	if unfinished && a.Stopped {
		a.note(fmt.Sprintf("The curve was stopped by %s after %d of %d values.", console.StoppedBy(ctx), len(rows), len(values)))
	}
	image, err := chart.DrawCurve(a.drawing())
	if err != nil {
		return nil, err
	}
	path, err := folder.Figure().Save(image)
	a.Image, a.Figure = image, optional(path)
	return a, err
}

// gatherNotes gives each of the rows' notes once, with its values unless it holds for all.
func (a *Curve) gatherNotes() {
	a.note()
	for _, row := range a.Rows {
		for _, note := range row.Notes {
			var values []string
			for _, other := range a.Rows {
				if slices.Contains(other.Notes, note) {
					values = append(values, exactly(other.value))
				}
			}
			if len(values) < len(a.Rows) {
				note = fmt.Sprintf("With %s %s: %s", a.Vary, strings.Join(values, ", "), note)
			}
			a.note(note)
		}
	}
}

func (a *Curve) drawing() chart.Curve {
	first := a.Rows[0]
	curve := chart.Curve{XTitle: capitalised(strings.ReplaceAll(a.Vary, "-", " ")), YTitle: first.measure}
	if first.scale > 0 && (a.Vary == "scale" || a.Vary == "stepsizes") {
		curve.XBound = first.value / first.scale
	}
	rows := slices.SortedFunc(slices.Values(a.Rows), func(r, s curveRow) int { return cmp.Compare(r.value, s.value) })
	for _, row := range rows {
		curve.X = append(curve.X, row.value)
	}
	for k, c := range first.cells {
		if c.role == 0 {
			continue
		}
		series := chart.Series{Name: c.title, Role: c.role}
		for _, row := range rows {
			series.Y = append(series.Y, row.cells[k].value)
			series.Infinite = cmp.Or(series.Infinite, row.cells[k].word)
		}
		curve.Series = append(curve.Series, series)
	}
	return curve
}

// Caveat implements [console.Qualified].
func (a *Curve) Caveat() string { return subject{Mended: a.Mended}.Caveat() }

// Describe implements [console.Answer].
func (a *Curve) Describe(t *console.Text) {
	first := a.Rows[0]
	t.Line("%s against --%s, at %s.", first.measure, a.Vary, console.Count(len(a.Rows), "value"))
	t.Blank()
	for line := range strings.Lines(a.table()) {
		t.Line("  %s", strings.TrimSpace(line))
	}
	t.Blank()
	t.Field("Problem", fmt.Sprintf("%s (the first row)", first.Problem.Summary()))
	t.Verbatim("Figure", string(a.Figure))
	var files []optional
	for _, row := range a.Rows {
		files = append(files, row.files...)
	}
	if arguments := verifyArguments(a.folder, files...); arguments != "" {
		t.Verbatim("Check it", "adversary verify "+arguments)
	}
	t.Notes(a.Notes)
}

func (a *Curve) table() string {
	const padding = 3
	lines := [][]string{{a.Vary}}
	for _, c := range a.Rows[0].cells {
		lines[0] = append(lines[0], c.title)
	}
	for _, row := range a.Rows {
		line := []string{exactly(row.value)}
		for _, c := range row.cells {
			line = append(line, cmp.Or(c.word, c.figure(), "-"))
		}
		lines = append(lines, line)
	}
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, padding, ' ', 0)
	for _, line := range lines {
		fmt.Fprintln(aligned, strings.Join(line, "\t"))
	}
	_ = aligned.Flush() // a strings.Builder takes every write
	return text.String()
}

// figure is empty where nothing was found.
func (c cell) figure() string {
	switch {
	case math.IsNaN(c.value):
		return ""
	case math.IsInf(c.value, 1):
		return "inf"
	case c.value == math.Trunc(c.value):
		return exactly(c.value)
	}
	return c.side.Figure(c.value)
}

// CSV returns the table, with each row's files and whether it was cut short.
func (a *Curve) CSV() string {
	header := []string{a.Vary}
	for _, c := range a.Rows[0].cells {
		header = append(header, c.key)
	}
	records := [][]string{append(header, "certificate", "witness", "stopped")}
	for _, row := range a.Rows {
		record := []string{exactly(row.value)}
		for _, c := range row.cells {
			record = append(record, c.figure())
		}
		certificate, witness := console.Printable(string(row.files[0])), console.Printable(string(row.files[1]))
		records = append(records, append(record, certificate, witness, strconv.FormatBool(row.Stopped)))
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(records) // a strings.Builder takes every write
	return text.String()
}
