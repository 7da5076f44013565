package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"

	"example.com/stalemate/reference"
)

const (
	// namedRows is how many links a heat map can label one by one.
	namedRows = 20
	plainRows = 4
	// rowHeight is the height of such a row, in pixels.
	rowHeight = 20
	// resting is the value of a cell in which nothing was read.
	resting = -1
)

// An ageTable holds some measure of the ages, by links and steps.
type ageTable struct {
	title, measure string
	rows           [][]reference.Link
	edges          []int // the first step of each column, and then the number of steps
	cells          [][]float64
	plain          bool // whether every cell is 0, which needs little room
}

type heatMap struct {
	Title          string
	Height         int // in pixels
	Image          template.URL
	XTicks, YTicks []tick
	Hover          heatHover
}

type heatHover struct {
	Measure string      `json:"measure"`
	Rows    []string    `json:"rows"`
	Edges   []int       `json:"edges"`
	Cells   [][]float64 `json:"cells"`
}

func (t ageTable) draw(oldest int) heatMap {
	labelled, columns := min(len(t.rows), namedRows), len(t.edges)-1
	if t.plain {
		labelled = min(labelled, plainRows)
	}
	m := heatMap{
		Title: t.title, Height: rowHeight * labelled, Image: picture(t.cells, oldest),
		Hover: heatHover{Measure: t.measure, Edges: t.edges, Cells: t.cells},
	}
	for _, links := range t.rows {
		first, last := links[0], links[len(links)-1]
		description := fmt.Sprintf("agent %d reads agent %d (delay up to %d)", first.Reader, first.Source, first.Delay)
		if len(links) > 1 {
			description = fmt.Sprintf("%d links, from %s to %s", len(links), linkName(first), linkName(last))
		}
		m.Hover.Rows = append(m.Hover.Rows, description)
	}
	for k := range labelled {
		row := (2*k + 1) * len(t.rows) / (2 * labelled)
		m.YTicks = append(m.YTicks, tick{(float64(row) + 0.5) / float64(len(t.rows)), linkName(t.rows[row][0])})
	}
	m.XTicks = indexTicks(t.edges[columns], func(step float64) float64 {
		column := 0
		for float64(t.edges[column+1]) <= step {
			column++
		}
		within := (step + 0.5 - float64(t.edges[column])) / float64(t.edges[column+1]-t.edges[column])
		return (float64(column) + within) / float64(columns)
	})
	return m
}

func linkName(link reference.Link) string { return fmt.Sprintf("%d ← %d", link.Reader, link.Source) }

// picture returns a PNG with one pixel for each cell.
func picture(cells [][]float64, oldest int) template.URL {
	pixels := image.NewNRGBA(image.Rect(0, 0, len(cells[0]), len(cells)))
	for y, row := range cells {
		for x, age := range row {
			if age != resting { // left clear, for the style sheet's hatching to show through
				pixels.SetNRGBA(x, y, shade(age/float64(oldest)))
			}
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, pixels) // it fails only for an empty image
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes()))
}

// shade darkens steadily from 0 to 1, so that it reads in grey and without colour vision.
func shade(share float64) color.NRGBA {
	stops := [...][3]float64{{248, 244, 214}, {166, 216, 180}, {62, 170, 186}, {40, 98, 168}, {22, 32, 88}}
	place := min(max(share, 0), 1) * float64(len(stops)-1)
	k := min(int(place), len(stops)-2)
	mix := func(channel int) uint8 {
		return uint8(math.Round(stops[k][channel] + (place-float64(k))*(stops[k+1][channel]-stops[k][channel])))
	}
	return color.NRGBA{mix(0), mix(1), mix(2), 255}
}
