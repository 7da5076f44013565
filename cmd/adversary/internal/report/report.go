// Package report shows a command's result as one HTML page that needs no
// network. The page's size is bounded, whatever the size of the problem.
package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the page's three parts
	"encoding/base64"
	"fmt"
	"html/template"
	"math"
	"regexp"
	"strconv"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/axis"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// A Tone is the colour of a verdict.
type Tone string

// The tones.
const (
	Good    Tone = "good"
	Bad     Tone = "bad"
	Neutral Tone = "neutral"
)

// A Page is one result. Any part may be left out, and all text is escaped.
type Page struct {
	Title    string
	Tone     Tone
	Headline string
	Facts    []Fact
	Scale    *Scale
	Curve    template.URL // from [ImageOf]
	Runs     []Runs
	Agents   *Agents
	// Command reproduces the result with this Version of the program.
	Command, Version string
}

// ImageOf returns an address that holds a drawing. As an image, SVG can run no script.
func ImageOf(svg []byte) template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
}

// A Fact is one labelled field. With no label, it continues the one before.
type Fact struct {
	Label, Text string
	// Verbatim marks a path or a command, and Table marks lines that are aligned by spaces.
	Verbatim, Table bool
}

// Cells splits a table at each run of two or more spaces.
func (f Fact) Cells() (rows [][]string) {
	gap := regexp.MustCompile(`  +`)
	for row := range strings.Lines(f.Text) {
		rows = append(rows, gap.Split(strings.TrimSpace(row), -1))
	}
	return rows
}

// Render returns the page as a file.
func (p Page) Render() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{"percent": percent}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = page.Execute(&file, struct {
		Page
		Policy string
		Style  template.CSS
		Script template.JS
	}{
		p,
		fmt.Sprintf("default-src 'none'; img-src data:; style-src '%s'; script-src '%s'; base-uri 'none'; form-action 'none'",
			digest(style), digest(script)),
		template.CSS(style), template.JS(script),
	})
	return file.Bytes(), err
}

// digest hashes text as a browser sees it, which is with the line ends of Unix.
func digest(text string) string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(text, "\r\n", "\n")))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// figureDigits is the length of a figure in a chart or a table.
const figureDigits = 4

// figure shows a number to the nearest four digits.
func figure(value float64) string {
	if !finite(value) {
		return "beyond float64"
	}
	if size := math.Abs(value); size > 0 && size < 1e-3 {
		return axis.Tidy(fmt.Sprintf("%.*e", figureDigits-1, value))
	}
	return axis.Tidy(fmt.Sprintf("%.*g", figureDigits, value))
}

// between gives "2 to 5", or "2" when both look alike.
func between(low, high float64) string {
	if figure(low) == figure(high) {
		return figure(low)
	}
	return figure(low) + " to " + figure(high)
}

// A tick is a label at a share of an axis's length.
type tick struct {
	At    float64
	Label string
}
