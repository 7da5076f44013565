package claimtest

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/watch"
)

// A summary is what the cases of a test showed, where none failed.
type summary struct {
	claim   string
	remarks map[string]int

	// These have one entry for each case that passed.
	agents, delays []int
	// scales leaves out a case whose f is flat, and so has no bound.
	scales []float64
	// momentum has the greatest β of each case that has any.
	momentum []float64

	tightest       *watch.Margin
	tightestAgents int

	undecided []reason
	// accuracy is what was assumed of the user's own objective, or 0.
	accuracy float64
}

// A reason is why some cases were undecided. They may differ in its numbers.
type reason struct {
	first string
	cases int
}

func (s *summary) addPassed(c properties.Case, seen *watch.Record) {
	p := c.Problem
	s.agents = append(s.agents, p.Agents())
	s.delays = append(s.delays, p.LongestDelay())
	scales, _ := p.Scales(c.Stepsizes) // the check has accepted the stepsizes
	if greatest := slices.Max(scales); greatest > 0 {
		s.scales = append(s.scales, greatest)
	}
	s.accuracy = max(s.accuracy, enclose.Accuracy(p.Objective()))
	momentum := p.Spec().Momentum
	if momentum != nil && s.momentum == nil {
		s.claim = "" // its form with momentum covers the other cases too
	}
	s.claim = cmp.Or(s.claim, seen.Claim)
	if momentum != nil {
		s.momentum = append(s.momentum, slices.Max(momentum))
	}
	if p.LeastAges() != nil {
		seen.Remark("had jitter, which kept some link from being read fresh")
	}
	if s.remarks == nil {
		s.remarks = map[string]int{}
	}
	for _, remark := range seen.Remarks {
		s.remarks[remark]++
	}
	if seen.Tightest != nil && (s.tightest == nil || seen.Tightest.Share < s.tightest.Share) {
		s.tightest, s.tightestAgents = seen.Tightest, p.Agents()
	}
}

var number = regexp.MustCompile(`[0-9][0-9.e+-]*`)

func (s *summary) addUndecided(err error) {
	text := strings.TrimPrefix(err.Error(), properties.ErrUndecided.Error()+": ")
	for k, known := range s.undecided {
		if number.ReplaceAllString(known.first, "") == number.ReplaceAllString(text, "") {
			s.undecided[k].cases++
			return
		}
	}
	s.undecided = append(s.undecided, reason{first: text, cases: 1})
}

func (s *summary) String() string {
	var text strings.Builder
	row := func(label string, lines ...string) {
		for _, line := range lines {
			fmt.Fprintf(&text, "%-10s %s\n", label, line)
			label = ""
		}
	}
	if s.claim != "" {
		row("Claim", strings.Split(s.claim, "\n")...)
	}
	row("Passed", s.passedLines()...)
	if m := s.tightest; m != nil {
		row("Tightest", fmt.Sprintf("%s, at t = %d with N = %d", inequality(m.Left, m.Right), m.Step, s.tightestAgents),
			fmt.Sprintf("a margin of %.2g times %s", m.Share, m.Of))
	}
	row("Undecided", s.undecidedLines()...)
	if len(s.agents) > 0 {
		row("Evidence", s.evidenceLines()...)
	}
	return text.String()
}

func (s *summary) passedLines() []string {
	if len(s.agents) == 0 {
		return []string{"none"}
	}
	line := fmt.Sprintf("%s: N = %s, delays up to %d", cases(len(s.agents)), span("%d", s.agents), slices.Max(s.delays))
	if len(s.scales) > 0 {
		line += fmt.Sprintf(", stepsizes at %s times the bound", span("%.10g", s.scales))
	}
	lines := []string{line}
	if s.momentum != nil {
		lines = append(lines, fmt.Sprintf("%d had momentum, with β = %s: the bound is then safe below the scale 1 − β", len(s.momentum), span("%v", s.momentum)))
	}
	for _, remark := range slices.Sorted(maps.Keys(s.remarks)) {
		lines = append(lines, fmt.Sprintf("%d %s", s.remarks[remark], remark))
	}
	return lines
}

func (s *summary) undecidedLines() []string {
	if len(s.undecided) == 0 {
		return []string{"none"}
	}
	var lines []string
	for _, r := range s.undecided {
		lines = append(lines, fmt.Sprintf("%s: %s", cases(r.cases), r.first))
	}
	return lines
}

func (s *summary) evidenceLines() []string {
	lines := []string{"a pass covers only the runs that were tried, and proves nothing"}
	if s.accuracy > 0 {
		lines = append(lines, fmt.Sprintf("the objective was taken to be accurate to %g", s.accuracy))
	}
	return lines
}

// inequality prints enough digits to tell the sides apart.
func inequality(left, right float64) string {
	const fewestDigits, mostDigits = 4, 17
	digits := fewestDigits
	for digits < mostDigits && fmt.Sprintf("%.*g", digits, left) == fmt.Sprintf("%.*g", digits, right) {
		digits++
	}
	return fmt.Sprintf("%.*g ≤ %.*g", digits, left, digits, right)
}

func cases(count int) string {
	if count == 1 {
		return "1 case"
	}
	return fmt.Sprintf("%d cases", count)
}

// span prints the least and the greatest value, or one of them if they print alike.
func span[T cmp.Ordered](format string, values []T) string {
	least, greatest := fmt.Sprintf(format, slices.Min(values)), fmt.Sprintf(format, slices.Max(values))
	if least == greatest {
		return least
	}
	return least + " to " + greatest
}
