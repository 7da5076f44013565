package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/stalemate/cmd/adversary/internal/report"
)

const (
	pageWidth  = 80
	labelWidth = 11
)

// A page is the text form of an answer: a headline, then labelled fields.
type page struct {
	text strings.Builder
	// headline and facts hold the same text unwrapped, for an HTML report.
	headline []string
	facts    []report.Fact
}

// line adds a line that is never wrapped.
func (p *page) line(format string, args ...any) {
	text := printable(fmt.Sprintf(format, args...))
	switch last := len(p.facts) - 1; {
	case last < 0 && !strings.HasSuffix(p.text.String(), "\n\n"):
		p.headline = append(p.headline, text)
	case last >= 0 && p.facts[last].Table:
		p.facts[last].Text += "\n" + text
	default:
		p.facts = append(p.facts, report.Fact{Text: text, Table: true})
	}
	p.text.WriteString(text + "\n")
}

func (p *page) blank() { p.text.WriteByte('\n') }

// verbatim adds a field that is never wrapped, for a path or a command to copy.
func (p *page) verbatim(label, text string) {
	p.labelled(report.Fact{Label: label, Text: text, Verbatim: true}, []string{text})
}

// field adds a label and its wrapped text, or nothing if the text is empty.
func (p *page) field(label, text string) {
	if lines := wrap(text, pageWidth-labelWidth-2); len(lines) > 0 {
		p.labelled(report.Fact{Label: label, Text: text}, lines)
	}
}

func (p *page) labelled(fact report.Fact, lines []string) {
	label := fact.Label
	for _, line := range lines {
		p.text.WriteString(printable(fmt.Sprintf("  %-*s%s", labelWidth, label, line)) + "\n")
		label = ""
	}
	fact.Label, fact.Text = printable(fact.Label), printable(fact.Text)
	p.facts = append(p.facts, fact)
}

func (p *page) notes(notes []string) {
	for _, note := range notes {
		p.field("Note", note)
	}
}

func wrap(text string, width int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		last := len(lines) - 1
		if last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// count gives "1 agent" or "2 agents".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// figure shows a number to six digits.
func figure(value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return "beyond float64"
	}
	return fmt.Sprintf("%.6g", value)
}

// span gives "2 to 5", or "2" when the least and the greatest value look alike.
func span(values []float64) string {
	least, greatest := figure(slices.Min(values)), figure(slices.Max(values))
	if least == greatest {
		return least
	}
	return least + " to " + greatest
}

// abridged lists as much of a vector as suits one screen.
func abridged(values []number) string {
	const shown = 20
	var figures []string
	for _, value := range values[:min(len(values), shown)] {
		figures = append(figures, figure(float64(value)))
	}
	if len(values) > shown {
		figures = append(figures, fmt.Sprintf("and %d more (--json has all)", len(values)-shown))
	}
	return strings.Join(figures, ", ")
}
