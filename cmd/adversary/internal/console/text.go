package console

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"example.com/stalemate/cmd/adversary/internal/report"
	"example.com/stalemate/cmd/adversary/internal/rounding"
)

const (
	textWidth  = 80
	labelWidth = 11
)

// A Text is the text form of an answer: a headline, then labelled fields.
type Text struct {
	wrapped strings.Builder
	caveat  string // for the first line
	// Headline and Facts hold the same text unwrapped, for an HTML report.
	Headline []string
	Facts    []report.Fact
}

// Line adds a line that is never wrapped.
func (t *Text) Line(format string, args ...any) {
	text := Printable(fmt.Sprintf(format, args...))
	if t.caveat != "" && t.wrapped.Len() == 0 {
		text = fmt.Sprintf("%s, %s.", strings.TrimSuffix(text, "."), t.caveat)
	}
	switch last := len(t.Facts) - 1; {
	case last < 0 && !strings.HasSuffix(t.wrapped.String(), "\n\n"):
		t.Headline = append(t.Headline, text)
	case last >= 0 && t.Facts[last].Table:
		t.Facts[last].Text += "\n" + text
	default:
		t.Facts = append(t.Facts, report.Fact{Text: text, Table: true})
	}
	t.wrapped.WriteString(text + "\n")
}

// Blank adds an empty line.
func (t *Text) Blank() { t.wrapped.WriteByte('\n') }

// Verbatim adds a field that is never wrapped, for a path or a command to copy.
func (t *Text) Verbatim(label, text string) {
	t.labelled(report.Fact{Label: label, Text: text, Verbatim: true}, []string{text})
}

// Field adds a label and its wrapped text, or nothing if the text is empty.
func (t *Text) Field(label, text string) {
	if lines := wrap(text, textWidth-labelWidth-2); len(lines) > 0 {
		t.labelled(report.Fact{Label: label, Text: text}, lines)
	}
}

func (t *Text) labelled(fact report.Fact, lines []string) {
	label := fact.Label
	for _, line := range lines {
		t.wrapped.WriteString(Printable(fmt.Sprintf("  %-*s%s", labelWidth, label, line)) + "\n")
		label = ""
	}
	fact.Label, fact.Text = Printable(fact.Label), Printable(fact.Text)
	t.Facts = append(t.Facts, fact)
}

// Notes adds a field for each note.
func (t *Text) Notes(notes []string) {
	for _, note := range notes {
		t.Field("Note", note)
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

// Count gives "1 agent" or "2 agents".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Figure shows a number of which nothing was proved, to the nearest six digits.
func Figure[T ~float64](value T) string { return rounding.Nearest.Figure(float64(value)) }

// Span gives "2 to 5" for numbers of which nothing was proved.
func Span(values []float64) string { return rounding.Nearest.Span(values) }
