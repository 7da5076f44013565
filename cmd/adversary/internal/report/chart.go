package report

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/axis"
)

// A shape is how a series is drawn.
type shape string

const (
	band    shape = "band"    // a line, which widens to the range of each bucket
	ceiling shape = "ceiling" // a dashed line along the top of each bucket
	dots    shape = "dots"
)

// A line is one series of a chart. Its exported fields are what the script shows on hover.
type line struct {
	Name   string   `json:"name"`
	Spans  [][2]int `json:"spans"` // the first and last index of each value
	Values []string `json:"values"`
	Class  string   `json:"-"`
	Path   string   `json:"-"`

	series *series
	shape  shape
}

// newLine takes one of the style sheet's colours.
func newLine(name string, s *series, shape shape, colour string) line {
	return line{Name: name, Class: string(shape) + " " + colour, series: s, shape: shape}
}

// A chart draws sequences against their index, which counts steps or agents.
type chart struct {
	Title, Kind    string
	XTicks, YTicks []tick
	Zero           float64 // where the value 0 is
	Crowded        bool    // whether dots must be small
	Hover          chartHover
}

type chartHover struct {
	Noun string `json:"noun"`
	// From and To are the indices at the left and the right edge.
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Lines []line  `json:"lines"`
}

func extremesOf(lines []line) []float64 {
	var values []float64
	for _, l := range lines {
		values = append(values, l.series.extremes()...)
	}
	return values
}

func newChart(title, noun string, y *yAxis, lines []line) chart {
	length := 1
	for _, l := range lines {
		length = max(length, l.series.length)
	}
	hover := chartHover{Noun: noun, To: float64(length - 1), Lines: lines}
	if lines[0].shape == dots || length == 1 {
		hover.From, hover.To = -0.5, hover.To+0.5
	}
	x := func(index float64) float64 { return (index - hover.From) / (hover.To - hover.From) }
	for k := range lines {
		lines[k].draw(x, y)
	}
	return chart{Title: title, Kind: y.kind, XTicks: indexTicks(length, x), YTicks: y.ticks, Zero: y.at(0), Crowded: length > 60, Hover: hover}
}

// indexTicks labels a few round whole numbers below length.
func indexTicks(length int, place func(index float64) float64) []tick {
	var ticks []tick
	for _, index := range axis.Ticks(0, float64(max(length-1, 4)), 4) {
		if index < float64(length) {
			ticks = append(ticks, tick{place(index), axis.Label(index)})
		}
	}
	return ticks
}

// draw fills in the path, on a square of side 1000, and the values.
func (l *line) draw(x func(float64) float64, y *yAxis) {
	var highs, lows []string
	l.Values = make([]string, len(l.series.buckets))
	for k, b := range l.series.buckets {
		l.Spans = append(l.Spans, [2]int{b.first, b.last})
		if l.Values[k] = between(b.low, b.high); b.empty() {
			continue
		}
		point := func(value float64) string {
			return fmt.Sprintf("%.1f %.1f", 1000*x(float64(b.first+b.last)/2), 1000*y.at(value))
		}
		highs, lows = append(highs, point(b.high)), append(lows, point(b.low))
	}
	switch {
	case len(highs) == 0:
	case l.shape == dots || len(highs) == 1:
		points := slices.Concat(highs, lows)
		slices.Sort(points)
		l.Path = "M" + strings.Join(slices.Compact(points), "h0M") + "h0"
	case l.shape == ceiling:
		l.Path = "M" + strings.Join(highs, "L")
	default:
		slices.Reverse(lows)
		l.Path = "M" + strings.Join(slices.Concat(highs, lows), "L") + "Z"
	}
}
