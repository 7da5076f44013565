package properties

import (
	"fmt"
	"strings"

	"example.com/stalemate/reference"
)

// printedSteps is the most steps of a schedule that a case prints.
const printedSteps = 12

// String writes the case in the paper's notation, with agents numbered from 0.
func (c Case) String() string {
	if err := c.Check(); err != nil {
		return "a malformed case: " + err.Error()
	}
	p := c.Problem
	lines := []string{fmt.Sprintf("N = %d, n = %d, T = %d", p.Agents(), p.Dim(), c.Steps), formula(p.Objective())}
	scales, _ := p.Scales(c.Stepsizes) // the stepsizes have been checked
	for i, scale := range scales {
		line := fmt.Sprintf("agent %d: x^[%d](0) = %v, X_%d = %s, γ_%d = %v (%.4g of the bound), G_%d = %d",
			i, i, block(p, c.Start, i), i, setName(p.Set(i), len(block(p, c.Start, i))), i, c.Stepsizes[i], scale, i, p.Gap(i))
		from, to := p.LinksOf(i)
		for _, link := range p.Links()[from:to] {
			if link.Delay > 0 {
				line += fmt.Sprintf(", D^%d_%d = %d", link.Source, i, link.Delay)
			}
		}
		lines = append(lines, line)
	}
	return "  " + strings.Join(append(lines, c.scheduleLines()...), "\n  ")
}

func formula(objective reference.Objective) string {
	switch f := objective.(type) {
	case *reference.Quadratic:
		return fmt.Sprintf("f(x) = ½x'Qx + r'x, Q = %s, r = %v", matrixText(f.Q()), f.R())
	case *reference.Regression:
		return fmt.Sprintf("f(x) = Σ_k φ(a_k'x, b_k) + ½λ‖x‖², φ = %s, A = %s, b = %v, λ = %v",
			f.Loss(), matrixText(f.A()), f.B(), f.Ridge())
	}
	return fmt.Sprintf("f is a %T", objective)
}

func matrixText(m *reference.Matrix) string {
	var rows []string
	for _, row := range m.Dense() {
		rows = append(rows, strings.Trim(fmt.Sprint(row), "[]"))
	}
	return "[" + strings.Join(rows, "; ") + "]"
}

func setName(set reference.Set, dim int) string {
	switch set := set.(type) {
	case reference.Space:
		if dim == 1 {
			return "ℝ"
		}
		return fmt.Sprintf("ℝ^%d", dim)
	case reference.Box:
		sides := make([]string, dim)
		for k := range sides {
			sides[k] = fmt.Sprintf("[%v, %v]", set.Lower[k], set.Upper[k])
		}
		return strings.Join(sides, " × ")
	case reference.Ball:
		if set.Center == nil {
			return fmt.Sprintf("{‖x‖ ≤ %v}", set.Radius)
		}
		return fmt.Sprintf("{‖x − %v‖ ≤ %v}", set.Center, set.Radius)
	case reference.Simplex:
		return fmt.Sprintf("{x ≥ 0, Σx = %v}", set.Total)
	}
	return fmt.Sprintf("a %T", set)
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
