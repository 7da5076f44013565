package properties

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
)

// printedSteps is the most steps of a schedule that a case prints.
const printedSteps = 12

// String writes the case in the paper's notation, with agents numbered from 0.
func (c Case) String() string {
	if err := c.Check(); err != nil {
		return "a malformed case: " + err.Error()
	}
	lines := c.problemLines()
	lines[0] = c.sizes(fmt.Sprintf("T = %d", c.Steps))
	return indented(append(lines, c.scheduleLines()...))
}

// GoString sums the case up in one line. Package rapid prints that for a draw.
func (c Case) GoString() string {
	if c.Check() != nil {
		return c.String()
	}
	return fmt.Sprintf("%s, T = %d", c.outline(), c.Steps)
}

// outline sums up the problem and the stepsizes of a well-formed case.
func (c Case) outline() string {
	p := c.Problem
	text := fmt.Sprintf("%s, delays up to %d", c.sizes(), p.LongestDelay())
	if p.LeastAges() != nil {
		text += fmt.Sprintf(", least ages up to %d", slices.Max(p.LeastAges()))
	}
	if momentum := p.Spec().Momentum; momentum != nil {
		text += fmt.Sprintf(", momentum up to %v", slices.Max(momentum))
	}
	return fmt.Sprintf("%s, stepsizes up to %.4g times the bound", text, c.scale())
}

// sizes gives the numbers of agents and of variables, any others that are passed, and the thread limit.
func (c Case) sizes(others ...string) string {
	p := c.Problem
	sizes := append([]string{fmt.Sprintf("N = %d, n = %d", p.Agents(), p.Dim())}, others...)
	if p.Spec().Threads > 0 {
		sizes = append(sizes, fmt.Sprintf("threads = %d", p.Threads()))
	}
	if p.Spec().Draw == reference.RandomDraw {
		sizes = append(sizes, "drawn at random")
	}
	return strings.Join(sizes, ", ")
}

func indented(lines []string) string { return "  " + strings.Join(lines, "\n  ") }

// readable reports whether a well-formed case fits on a screen.
func (c Case) readable() bool {
	const mostVariables, mostEntries = 12, 144
	rows := c.Problem.Dim()
	if formula, known := catalog.FormulaOf(c.Problem.Objective()); known {
		rows = len(formula.Vector)
	}
	return c.Problem.Dim() <= mostVariables && rows*c.Problem.Dim() <= mostEntries
}

// problemLines lists the sizes, the objective, and each agent's start, set, stepsize, momentum and delays.
func (c Case) problemLines() []string {
	p := c.Problem
	lines := []string{c.sizes(), fmt.Sprintf("f is a %T", p.Objective())}
	if formula, known := catalog.FormulaOf(p.Objective()); known {
		lines[1] = formula.String()
	}
	if p.L1() != nil {
		lines = append(lines, fmt.Sprintf("the cost is f(x) + Σ_k l1_k |x_k|, l1 = %v", p.L1()))
	}
	scales, _ := p.Scales(c.Stepsizes) // the stepsizes have been checked
	for i, shape := range catalog.Shapes(p) {
		stepsize := fmt.Sprint(c.Stepsizes[i])
		if len(c.Stepsizes) > p.Agents() {
			stepsize = fmt.Sprint(block(p, c.Stepsizes, i))
		}
		line := fmt.Sprintf("agent %d: x^[%d](0) = %v, X_%d = %s, γ_%d = %s (%.4g of the bound)",
			i, i, block(p, c.Start, i), i, shape.Name(), i, stepsize, scales[i])
		if p.Momentum(i) > 0 {
			line += fmt.Sprintf(", β_%d = %v", i, p.Momentum(i))
		}
		if p.Gap(i) != reference.AnyGap {
			line += fmt.Sprintf(", G_%d = %d", i, p.Gap(i))
		}
		from, to := p.LinksOf(i)
		for _, link := range p.Links()[from:to] {
			if link.Delay > 0 {
				line += fmt.Sprintf(", D^%d_%d = %d", link.Source, i, link.Delay)
			}
			if least := p.LeastAge(i, link.Source); least > 0 {
				line += fmt.Sprintf(" (least age %d)", least)
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// scheduleLines lists the rests and the stale reads.
func (c Case) scheduleLines() []string {
	steps := min(c.Steps, printedSteps)
	recorded, err := reference.Record(c.Problem, c.Schedule, steps)
	if err != nil {
		return []string{"the schedule is malformed: " + err.Error()}
	}
	var lines []string
	for t, ages := range recorded.Ages {
		var events []string
		rests := make([]bool, c.Problem.Agents())
		if recorded.Idle != nil {
			for _, i := range recorded.Idle[t] {
				rests[i], events = true, append(events, fmt.Sprintf("t ∉ T^%d", i))
			}
		}
		for k, link := range recorded.Links {
			if read := max(0, t-ages[k]); read < t && !rests[link[0]] {
				events = append(events, fmt.Sprintf("τ^%d_%d(t) = %d", link[1], link[0], read))
			}
		}
		if events != nil {
			lines = append(lines, fmt.Sprintf("t = %d: %s", t, strings.Join(events, ", ")))
		}
	}
	switch {
	case c.Steps > steps:
		return append(lines, fmt.Sprintf("steps from t = %d on are not shown; before that, every other read is fresh", steps))
	case lines == nil:
		return []string{"every read is fresh, and nobody rests"}
	}
	return append(lines, "every other read is fresh")
}
