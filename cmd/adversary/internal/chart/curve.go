package chart

import (
	"bytes"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.com/stalemate/cmd/adversary/internal/axis"
)

// A Curve is some series against the rising values X.
type Curve struct {
	XTitle, YTitle string
	X              []float64
	Series         []Series
	// XBound, if not zero, is where the paper's bound lies along X.
	XBound float64
}

// A Series has a Y for each X. One that is not finite leaves a gap.
type Series struct {
	Name string
	Role Role
	Y    []float64
	// Infinite says what a Y of +Inf means. Those get a mark on the top edge.
	Infinite string
}

// A Role decides how a series looks.
type Role int

// The roles.
const (
	Safe Role = iota + 1
	Broken
	Bound
	SafeDescent
	BrokenDescent
	Random
	Stalest
)

// BoundName is what a legend calls the paper's bound.
const BoundName = "the paper's bound"

// A pen draws one role. The marks differ, so that a print in grey can be read.
type pen struct {
	colour color.Color
	dashes []vg.Length
	mark   draw.GlyphDrawer
}

var (
	dashed, dotted = []vg.Length{6, 3}, []vg.Length{1.5, 2.5}

	pens = map[Role]pen{
		Safe:          {colour: blue, mark: draw.CircleGlyph{}},
		Broken:        {colour: orange, mark: draw.PyramidGlyph{}},
		Bound:         {colour: color.Black, dashes: dashed, mark: draw.PlusGlyph{}},
		SafeDescent:   {colour: blue, dashes: dashed, mark: draw.RingGlyph{}},
		BrokenDescent: {colour: orange, dashes: dashed, mark: draw.TriangleGlyph{}},
		Random:        {colour: grey, dashes: dotted, mark: draw.CrossGlyph{}},
		Stalest:       {colour: grey, dashes: dotted, mark: draw.SquareGlyph{}},
	}
)

func (p pen) line(points plotter.XYs) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: p.colour, Width: 1.4, Dashes: p.dashes}}
}

func (p pen) marks(points plotter.XYs) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: p.colour, Radius: 3, Shape: p.mark}}
}

const (
	// The figure is as wide as a page's text, and has a legend of so many columns above its axes.
	curveWidth, curveHeight = 6 * vg.Inch, 3.6 * vg.Inch
	legendColumns           = 2
	legendLine              = 5.5 * vg.Millimeter

	// logRatio is the least ratio of an axis's ends that makes it logarithmic.
	logRatio = 8
	// padding is the share of an axis that is left clear at each end.
	padding = 0.04
)

// A legendEntry names what some samples look like.
type legendEntry struct {
	name    string
	samples []plot.Thumbnailer
}

// DrawCurve returns the curve as SVG.
func DrawCurve(c Curve) ([]byte, error) {
	p := newPlot(c.XTitle, c.YTitle)
	var legend []legendEntry
	var heights []float64
	for _, series := range c.Series {
		pen := pens[series.Role]
		stretches := finiteStretches(c.X, series.Y)
		for _, points := range stretches {
			p.Add(pen.line(points), pen.marks(points))
			for _, point := range points {
				heights = append(heights, point.Y)
			}
		}
		if stretches != nil {
			legend = append(legend, legendEntry{name: series.Name, samples: []plot.Thumbnailer{pen.line(nil), pen.marks(nil)}})
		}
	}
	if c.XBound > 0 {
		fitAxis(&p.X, append(slices.Clone(c.X), c.XBound), false)
	} else {
		fitAxis(&p.X, c.X, false)
	}
	fitAxis(&p.Y, heights, true)
	for _, series := range c.Series {
		if marks := infiniteMarks(c.X, series, p.Y.Max); marks != nil {
			p.Add(marks)
			legend = append(legend, legendEntry{name: series.Infinite, samples: []plot.Thumbnailer{marks}})
		}
	}
	if c.XBound > 0 {
		bound := pens[Bound].line(plotter.XYs{{X: c.XBound, Y: p.Y.Min}, {X: c.XBound, Y: p.Y.Max}})
		p.Add(bound)
		legend = append(legend, legendEntry{name: BoundName, samples: []plot.Thumbnailer{bound}})
	}

	tiles := draw.Tiles{Rows: (len(legend) + legendColumns - 1) / legendColumns, Cols: legendColumns}
	strip := vg.Length(tiles.Rows) * legendLine
	file := vgsvg.New(curveWidth, curveHeight+strip)
	page := newPage(file)
	p.Draw(draw.Crop(page, 0, 0, 0, -strip-margin/2))
	above := draw.Crop(page, 1.5*vg.Centimeter, 0, page.Size().Y-strip, 0)
	for k, entry := range legend {
		drawName(tiles.At(above, k%legendColumns, k/legendColumns), entry.name, entry.samples...)
	}
	var image bytes.Buffer
	_, err := file.WriteTo(&image)
	return image.Bytes(), err
}

// infiniteMarks returns a mark at the height top for each infinite value of a series, or nil if it has none.
func infiniteMarks(x []float64, series Series, top float64) *plotter.Scatter {
	var points plotter.XYs
	for k, y := range series.Y {
		if math.IsInf(y, 1) {
			points = append(points, plotter.XY{X: x[k], Y: top})
		}
	}
	if points == nil {
		return nil
	}
	return pen{colour: pens[series.Role].colour, mark: draw.BoxGlyph{}}.marks(points)
}

// finiteStretches cuts a series wherever it has no value, so that no line passes over a gap.
func finiteStretches(x, y []float64) []plotter.XYs {
	var stretches []plotter.XYs
	open := false
	for k := range x {
		finite := math.Abs(y[k]) <= math.MaxFloat64
		if finite && !open {
			stretches = append(stretches, nil)
		}
		if finite {
			last := len(stretches) - 1
			stretches[last] = append(stretches[last], plotter.XY{X: x[k], Y: y[k]})
		}
		open = finite
	}
	return stretches
}

// fitAxis gives an axis the range and the ticks for some values, none of which is negative.
func fitAxis(a *plot.Axis, values []float64, fromZero bool) {
	if len(values) == 0 {
		values = []float64{0, 1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if low > 0 && high >= logRatio*low {
		room := math.Exp(padding * (math.Log(high) - math.Log(low)))
		a.Min, a.Max = max(low/room, math.SmallestNonzeroFloat64), min(high*room, math.MaxFloat64)
		a.Scale, a.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	if fromZero || low == high {
		low = 0
	}
	if high == 0 {
		high = 1
	}
	room := padding * (high - low)
	a.Min, a.Max = low-room, min(high+room, math.MaxFloat64)
	about := 5
	if !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) }) { // whole numbers get whole ticks
		about = int(min(float64(about), high-low))
	}
	a.Tick.Marker = roundTicks(about)
}

// logTicks labels 1, 2 and 5 in each decade, or only some powers of ten where there are many.
func logTicks(low, high float64) (ticks []plot.Tick) {
	const fewDecades, mostTicks = 3, 7
	first, last := int(math.Floor(math.Log10(low))), int(math.Floor(math.Log10(high)))
	multiples := []int64{1}
	if last-first <= fewDecades {
		multiples = []int64{1, 2, 5}
	}
	for power := first; power <= last; power += 1 + (last-first)/mostTicks {
		for _, multiple := range multiples {
			if value := axis.Decimal(multiple, power); value >= low && value <= high {
				ticks = append(ticks, plot.Tick{Value: value, Label: axis.Label(value)})
			}
		}
	}
	return ticks
}
