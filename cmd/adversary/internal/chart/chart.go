// Package chart draws the paper's Figure 1 from a rerun of its experiment, and the curves of --vary.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.com/stalemate/adversary/experiment"
	"example.com/stalemate/cmd/adversary/internal/axis"
)

// A Format is a kind of image file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
)

const (
	width, height = 9 * vg.Inch, 6.4 * vg.Inch
	lowerRow      = 2.5 * vg.Inch
	legendRow     = 9 * vg.Millimeter
	margin        = 3 * vg.Millimeter
	costUnit      = 1e9
	typeface      = "Sans"
)

var (
	blue   = color.RGBA{R: 0, G: 114, B: 189, A: 255}
	orange = color.RGBA{R: 217, G: 83, B: 25, A: 255}
	grey   = color.Gray{Y: 90}
)

// Draw returns an image of the typical instance: above, the paper's 500 steps;
// below, the whole runs in each setting.
func Draw(result *experiment.Result, format Format) ([]byte, error) {
	var file interface {
		vg.CanvasSizer
		io.WriterTo
	} = vgsvg.New(width, height)
	if format == PNG {
		file = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(150))}
	}
	page := newPage(file)

	title := fmt.Sprintf("The paper's setting: instance %d, the median by speed-up of the %d drawn (float64 simulation)",
		result.Typical, result.Instances)
	top, err := panel(title, result.Infrequent, experiment.Window, 5)
	if err != nil {
		return nil, err
	}
	top.Draw(draw.Crop(page, 0, 0, lowerRow+margin, -legendRow))
	drawLegend(draw.Crop(page, 2*vg.Centimeter, 0, page.Size().Y-legendRow, 0))

	settings := []struct {
		title string
		experiment.Comparison
	}{
		{"The same runs, for longer", result.Infrequent},
		{"Slowest schedule found", result.Slowest},
		{"One straggler", result.Straggler},
	}
	steps, least := experiment.Window, 0.0
	for _, setting := range settings {
		for _, costs := range curves(setting.Comparison) {
			last := costs[len(costs)-1].Cost
			near := slices.IndexFunc(costs, func(p experiment.Point) bool { return p.Cost <= 0.99*last })
			steps, least = max(steps, costs[max(near, 0)].Step*5/4), min(least, last/costUnit)
		}
	}
	row := draw.Crop(page, 0, 0, 0, lowerRow-page.Size().Y)
	tiles := draw.Tiles{Rows: 1, Cols: len(settings), PadX: 2 * margin}
	for k, setting := range settings {
		p, err := panel(setting.title, setting.Comparison, steps, 3)
		if err != nil {
			return nil, err
		}
		p.Y.Min = math.Min(p.Y.Min, 1.04*least)
		p.Draw(tiles.At(row, k, 0))
	}

	var image bytes.Buffer
	_, err = file.WriteTo(&image)
	return image.Bytes(), err
}

// newPage whitens a file, and returns what lies within its margins.
func newPage(file vg.CanvasSizer) draw.Canvas {
	page := draw.New(file)
	page.SetColor(color.White)
	page.Fill(page.Path())
	return draw.Crop(page, margin, -2*margin, margin, -margin)
}

// A look is how one rule is drawn.
type look struct {
	name string
	draw.LineStyle
}

// looks follow the paper: solid blue for local stepsizes, dashed orange for its global one.
func looks() [3]look {
	return [3]look{
		{"local rule", draw.LineStyle{Color: blue, Width: 1.6}},
		{"global stepsize as printed", draw.LineStyle{Color: orange, Width: 1.6, Dashes: []vg.Length{6, 3}}},
		{"global rule as stated", draw.LineStyle{Color: grey, Width: 1.6, Dashes: []vg.Length{1.5, 2.5}}},
	}
}

func curves(c experiment.Comparison) [3][]experiment.Point {
	return [3][]experiment.Point{c.Local.Costs, c.Printed.Costs, c.Stated.Costs}
}

// drawName draws one entry of a legend.
func drawName(place draw.Canvas, name string, samples ...plot.Thumbnailer) {
	legend := plot.NewLegend()
	legend.Left, legend.Top, legend.ThumbnailWidth = true, true, vg.Centimeter
	legend.TextStyle.Font.Variant = typeface
	legend.Add(" "+name, samples...)
	legend.Draw(place)
}

// drawLegend lays the names out in a row of their own, where no curve can cross them.
func drawLegend(strip draw.Canvas) {
	tiles := draw.Tiles{Rows: 1, Cols: len(looks())}
	for k, look := range looks() {
		drawName(tiles.At(strip, k, 0), look.name, &plotter.Line{LineStyle: look.LineStyle})
	}
}

// newPlot returns empty axes with a grid.
func newPlot(xTitle, yTitle string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xTitle, yTitle
	for _, style := range []*text.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
		style.Font.Variant = typeface
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 200}, color.Gray{Y: 200}
	p.Add(grid)
	return p
}

func panel(title string, c experiment.Comparison, steps, ticks int) (*plot.Plot, error) {
	p := newPlot("step t", "f(x(t)), in billions")
	p.Title.Text, p.Title.Padding = title, margin/2
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks(ticks), roundTicks(5)
	for k, costs := range curves(c) {
		line, err := plotter.NewLine(upTo(costs, steps))
		if err != nil {
			return nil, err
		}
		line.LineStyle = looks()[k].LineStyle
		p.Add(line)
	}
	p.Y.Min *= 1.04
	p.Y.Max = math.Max(p.Y.Max, -0.02*p.Y.Min)
	return p, nil
}

func roundTicks(about int) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		for _, value := range axis.Ticks(low, high, about) {
			ticks = append(ticks, plot.Tick{Value: value, Label: axis.Label(value)})
		}
		return ticks
	}
}

// upTo cuts a curve at the given step, or holds its last cost until then.
func upTo(costs []experiment.Point, steps int) plotter.XYs {
	var points plotter.XYs
	for _, point := range costs {
		if point.Step <= steps {
			points = append(points, plotter.XY{X: float64(point.Step), Y: point.Cost / costUnit})
		}
	}
	return append(points, plotter.XY{X: float64(steps), Y: points[len(points)-1].Y})
}
