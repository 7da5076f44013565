package answer

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// Audit is what a recorded run shows.
type Audit struct {
	Valid        bool          `json:"valid"`
	Updates      int           `json:"updates"`
	Steps        int           `json:"steps"`
	Faulty       int           `json:"faulty"`
	Faults       []faultAnswer `json:"faults"`
	Consequences int           `json:"consequences"`
	Unchecked    int           `json:"unchecked"`
	CutLine      int           `json:"cut_line,omitempty"`

	Delays delayMatrix `json:"delays"`
	Gaps   []int       `json:"gaps"`

	Stepsizes   []number `json:"stepsizes"`
	Scales      []number `json:"scales"`
	WithinRule  bool     `json:"within_rule"`
	Beyond      []int    `json:"beyond_rule"`
	Recommended []number `json:"recommended"`
	Proved      string   `json:"proved,omitempty"`

	Descent  descentAnswer `json:"descent"`
	F        number        `json:"f"`
	Residual number        `json:"residual"`
	X        []number      `json:"x"`
	Problem  optional      `json:"problem"`
	Notes    []string      `json:"notes"`

	Report   *audit.Report   `json:"-"`
	Used     input.Stepsizes `json:"-"` // with their scales for the delays that occurred
	declared *input.Problem
}

type faultAnswer struct {
	Line    int `json:"line"`
	Version int `json:"version"`
	difference
	Cause optional `json:"cause"`
}

type descentAnswer struct {
	Holds     bool   `json:"holds"`
	Checked   int    `json:"checked"`
	Violation int    `json:"violation,omitempty"`
	Start     number `json:"start"`
	Cost      number `json:"cost"`
	Bound     number `json:"bound"`
}

// A delayMatrix is written as a problem file's delays: rows, or sparse when large.
type delayMatrix struct{ *reference.Matrix }

func (m delayMatrix) MarshalJSON() ([]byte, error) {
	agents, _ := m.Dims()
	if agents <= 100 || 3*m.Nonzeros()/agents >= agents {
		return json.Marshal(m.Dense())
	}
	sparse := struct {
		Shape   [2]int    `json:"shape"`
		Rows    []int     `json:"rows"`
		Columns []int     `json:"columns"`
		Values  []float64 `json:"values"`
	}{[2]int{agents, agents}, []int{}, []int{}, []float64{}}
	for e := range m.Entries() {
		sparse.Rows, sparse.Columns, sparse.Values = append(sparse.Rows, e.Row), append(sparse.Columns, e.Column), append(sparse.Values, e.Value)
	}
	return json.Marshal(sparse)
}

// NewAudit takes a report. If declared, the problem gave its own delays.
func NewAudit(in *input.Problem, r *audit.Report, declared bool) *Audit {
	d := r.Descent
	a := &Audit{
		Valid: r.Valid(), Updates: r.Updates, Steps: r.Steps, Faulty: r.Faulty, Faults: []faultAnswer{},
		Consequences: r.Consequences, Unchecked: r.Unchecked, CutLine: r.CutLine,
		Delays: delayMatrix{r.Observed.Spec().Delays}, Gaps: r.Observed.Spec().Gaps,
		Stepsizes: numbers(r.Stepsizes), Scales: numbers(r.Rule.Scales),
		WithinRule: len(r.Rule.Beyond) == 0, Beyond: r.Rule.Beyond, Recommended: numbers(r.Rule.Recommended),
		Descent: descentAnswer{d.Violation == 0, d.Checked, d.Violation, number(d.Start), number(d.Cost), number(d.Bound)},
		F:       number(in.Objective().Value(r.X)), Residual: number(r.Residual), X: numbers(r.X),
		Notes:    append(append([]string{}, in.Notes...), r.Notes...),
		declared: in, Report: r, Used: input.Stepsizes{Values: r.Stepsizes, Scales: r.Rule.Scales},
	}
	for _, f := range r.Faults {
		wrong := difference{f.Step, f.Agent, f.Variable, number(f.Expected), number(f.Seen), number(f.Tolerance)}
		a.Faults = append(a.Faults, faultAnswer{f.Line, f.Version, wrong, optional(f.Cause)})
	}
	if declared && slices.ContainsFunc(r.Observed.Links(), func(l reference.Link) bool { return l.Delay > in.Delay(l.Reader, l.Source) }) {
		a.Notes = append(a.Notes, "Some delays are longer than the problem declares.")
	}
	return a
}

// Save writes the problem with the delays and gaps that occurred.
func (a *Audit) Save(out outfile.File) error {
	data, err := problemfile.Marshal(a.Report.Observed)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", out.Path, err)
	}
	path, err := out.Save(append(data, '\n'))
	a.Problem = optional(path)
	return err
}

// The text form lists this many faults and agents.
const shownFaults, shownAgents = 3, 12

// Describe implements [console.Answer].
func (a *Audit) Describe(t *console.Text) {
	switch {
	case a.Valid && a.Unchecked > 0:
		t.Line("valid: the %s that could be checked are Algorithm 1's.", console.Count(a.Updates-a.Unchecked, "update"))
	case a.Valid:
		t.Line("valid: each of %s is Algorithm 1's for the values that it read.", console.Count(a.Updates, "update"))
	default:
		f := a.Faults[0]
		t.Line("not valid: agent %d's version %d, on line %d, is not Algorithm 1's update.", f.Agent, f.Version, f.Line)
	}
	if !a.WithinRule {
		t.Line("The stepsizes are beyond the local rule for the delays that occurred.")
	}
	t.Blank()
	a.describeFaults(t)
	t.Field("Declared", a.declared.Summary())
	t.Field("Run", fmt.Sprintf("%s in %s of logical time", console.Count(a.Updates, "update"), console.Count(a.Steps, "step")))
	a.describeNetwork(t)
	a.describeStepsizes(t)
	if d := a.Descent; d.Holds {
		t.Field("Descent", fmt.Sprintf("the inequality holds in float64 at the %s checked; at the last, f is %s and its bound %s",
			console.Count(d.Checked, "step"), console.Figure(d.Cost), console.Figure(d.Bound)))
	} else {
		t.Field("Descent", fmt.Sprintf("the inequality first fails at step %d", d.Violation))
	}
	t.Field("f", sinceStart(a.F, a.Report.Descent.Start))
	t.Field("Residual", sinceStart(a.Residual, a.Report.Timeline.Samples[0].Residual))
	t.Field("Proved", a.Proved)
	if a.Problem != "" {
		t.Verbatim("Saved", string(a.Problem))
	}
	t.Notes(a.Notes)
}

func (a *Audit) describeFaults(t *console.Text) {
	for _, f := range a.Faults[:min(len(a.Faults), shownFaults)] {
		t.Field("Fault", fmt.Sprintf("line %d: agent %d's version %d has x[%d] = %v, but it should be %v to within %.2g. %s",
			f.Line, f.Agent, f.Version, f.Variable, float64(f.Seen), float64(f.Expected), float64(f.Tolerance), f.Cause))
	}
	if a.Valid {
		return
	}
	text := fmt.Sprintf("%d of %s", a.Faulty, console.Count(a.Updates, "update"))
	if a.Consequences > 0 {
		text += fmt.Sprintf(". Another %d used the right value of a faulty one, so its record is wrong and not the solver's own copy.", a.Consequences)
	}
	t.Field("Wrong", text)
}

func (a *Audit) describeNetwork(t *console.Text) {
	t.Field("Occurred", fmt.Sprintf("delays up to %d and gaps up to %d", a.Report.Observed.LongestDelay(), slices.Max(a.Gaps)))
	if len(a.Gaps) > shownAgents {
		t.Field("", "--json and --out have them for each link and agent")
		return
	}
	list := func(values []float64) string {
		return strings.ReplaceAll(fmt.Sprintf("%.0f", values), " ", ", ")
	}
	t.Verbatim("", "delays:")
	for _, row := range a.Delays.Dense() {
		t.Verbatim("", "  - "+list(row))
	}
	t.Verbatim("", "gaps: "+strings.ReplaceAll(fmt.Sprint(a.Gaps), " ", ", "))
}

func (a *Audit) describeStepsizes(t *console.Text) {
	if a.WithinRule {
		t.Field("Stepsizes", a.Used.Summary()+": within the local rule for these delays")
		return
	}
	t.Field("Stepsizes", fmt.Sprintf("%s: beyond the local rule for %s", a.Used.Summary(), console.Count(len(a.Beyond), "agent")))
	for _, i := range a.Beyond[:min(len(a.Beyond), shownAgents)] {
		t.Field("", fmt.Sprintf("agent %d should use %s in place of %s", i, console.Figure(a.Recommended[i]), console.Figure(a.Stepsizes[i])))
	}
	if more := len(a.Beyond) - shownAgents; more > 0 {
		t.Field("", fmt.Sprintf("and %d more (--json has all)", more))
	}
}
