package answer

import (
	"encoding/json"
	"fmt"
	"slices"

	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// Audit is what a recorded run shows.
type Audit struct {
	Outcome  audit.Trend `json:"outcome"`
	Since    int         `json:"since"`
	Diverged bool        `json:"diverged"`

	OneThread     optional `json:"one_thread"`
	OneThreadSafe bool     `json:"one_thread_safe"`

	Valid        bool          `json:"valid"`
	Updates      int           `json:"updates"`
	Steps        int           `json:"steps"`
	Faulty       int           `json:"faulty"`
	Faults       []faultAnswer `json:"faults"`
	Consequences int           `json:"consequences"`
	Unchecked    int           `json:"unchecked"`
	LeftOut      int           `json:"left_out"`
	Slip         *slipAnswer   `json:"slip"`
	CutLine      int           `json:"cut_line,omitempty"`

	Delays    delayMatrix `json:"delays"`
	LeastAges delayMatrix `json:"least_ages"`
	Gaps      []int       `json:"gaps"`
	Threads   int         `json:"threads"`
	OwnDelay  int         `json:"own_delay"`
	Ages      audit.Ages  `json:"ages"`

	WithinDeclared bool     `json:"within_declared"`
	BeyondDeclared optional `json:"beyond_declared"`

	Stepsizes   []number    `json:"stepsizes"`
	Scales      []number    `json:"scales"`
	WithinRule  bool        `json:"within_rule"`
	Beyond      []int       `json:"beyond_rule"`
	Recommended []number    `json:"recommended"`
	Proved      string      `json:"proved,omitempty"`
	Verdict     Verdict     `json:"verdict"`
	SafeThreads *int        `json:"safe_threads"`
	SafeRate    *number     `json:"safe_rate"`
	Caps        []capAnswer `json:"caps"`
	Mended      bool        `json:"mended,omitempty"`

	Descent  descentAnswer `json:"descent"`
	F        number        `json:"f"`
	Residual number        `json:"residual"`
	X        []number      `json:"x"`
	Problem  optional      `json:"problem"`
	Notes    []string      `json:"notes"`

	Report     *audit.Report     `json:"-"`
	Used       input.Stepsizes   `json:"-"` // with their scales for the delays that occurred
	Conclusion proofs.Conclusion `json:"-"` // empty unless the verdict is safe
	declared   *input.Problem
}

type faultAnswer struct {
	Line    int `json:"line"`
	Version int `json:"version"`
	difference
	Cause optional `json:"cause"`
}

type slipAnswer struct {
	audit.Slip
	Momentum []float64 `json:"momentum,omitempty"`
}

type capAnswer struct {
	Delay     int         `json:"delay"`
	Discarded number      `json:"discarded"`
	Stepsizes []number    `json:"stepsizes"`
	Kind      proofs.Kind `json:"kind"`
	CoversRun bool        `json:"covers_run"`
	span      string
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

// leastAges has those of the own links on its diagonal.
func leastAges(p *reference.Problem) delayMatrix {
	var entries []reference.Entry
	for k, age := range p.LeastAges() {
		link := p.Links()[k]
		entries = append(entries, reference.Entry{Row: link.Reader, Column: link.Source, Value: float64(age)})
	}
	matrix, _ := reference.NewMatrix(p.Agents(), p.Agents(), entries) // each link is in range, and comes once
	return delayMatrix{matrix}
}

// NewAudit takes a report and its advice. If declared, the problem gave its own delays.
func NewAudit(in *input.Problem, r *audit.Report, advice audit.Advice, declared bool) *Audit {
	d := r.Descent
	a := &Audit{
		Outcome: r.Outcome.Trend, Since: r.Outcome.Since, Diverged: r.Outcome.Trend == audit.Diverged,
		OneThread: optional(r.OneThread), WithinDeclared: r.WithinDeclared, BeyondDeclared: optional(r.BeyondDeclared),
		Valid: r.Valid(), Updates: r.Updates, Steps: r.Steps, Faulty: r.Faulty, Faults: []faultAnswer{},
		Consequences: r.Consequences, Unchecked: r.Unchecked, LeftOut: r.LeftOut, CutLine: r.CutLine,
		Delays: delayMatrix{r.Observed.Spec().Delays}, Gaps: r.Observed.Spec().Gaps,
		Threads: r.Threads, Ages: r.Ages, LeastAges: leastAges(r.Observed),
		Stepsizes: numbers(r.Stepsizes), Scales: numbers(r.Rule.Scales),
		WithinRule: len(r.Rule.Beyond) == 0, Beyond: r.Rule.Beyond, Recommended: numbers(r.Rule.Recommended),
		Descent: descentAnswer{d.Violation == 0, d.Checked, d.Violation, number(d.Start), number(d.Cost), number(d.Bound)},
		F:       number(in.Cost(r.X)), Residual: number(r.Residual), X: numbers(r.X),
		Notes:    append(append([]string{}, in.Notes...), r.Notes...),
		declared: in, Report: r, Used: input.Stepsizes{Values: r.Stepsizes, Scales: r.Rule.Scales},
	}
	if r.Slip != nil {
		a.Slip = &slipAnswer{Slip: *r.Slip, Momentum: r.LikelyMomentum}
	}
	for _, f := range r.Faults {
		wrong := difference{f.Step, f.Agent, f.Variable, number(f.Expected), number(f.Seen), number(f.Tolerance)}
		a.Faults = append(a.Faults, faultAnswer{f.Line, f.Version, wrong, optional(f.Cause)})
	}
	if own := r.Observed.Spec().OwnDelays; own != nil {
		a.OwnDelay = slices.Max(own)
	}
	if declared && !r.WithinDeclared {
		a.Notes = append(a.Notes, r.BeyondDeclared)
	}
	a.take(advice)
	return a
}

func (a *Audit) take(advice audit.Advice) {
	a.Verdict, a.Caps, a.Notes = Unknown, []capAnswer{}, append(a.Notes, advice.Notes...)
	a.Mended = advice.Mended
	if advice.AsRun != nil {
		a.Verdict, a.Proved = Safe, advice.Guarantee.Statement
		a.Conclusion = proofs.Conclusion{Safe: true, Convergence: advice.Guarantee.Convergence, Descent: advice.Guarantee.Descent}
	}
	if advice.FewerThreads != nil {
		a.SafeThreads = new(advice.FewerThreads.Problem.Threads())
	}
	a.OneThreadSafe = advice.OneThread != nil
	if advice.SafeRate != nil {
		a.SafeRate = new(number(advice.SafeRate.Stepsizes[0]))
	}
	for _, c := range advice.Caps {
		stepsizes := c.Certificate.Stepsizes
		a.Caps = append(a.Caps, capAnswer{c.Delay, number(c.Discarded), numbers(stepsizes), c.Certificate.Kind, c.CoversRun, rounding.Down.Span(stepsizes)})
	}
}

// Save writes the problem with the delays, jitter, gaps and threads that occurred.
func (a *Audit) Save(out outfile.File) error {
	data, err := problemfile.Marshal(a.Report.Observed)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", out.Path, err)
	}
	path, err := out.Save(append(data, '\n'))
	a.Problem = optional(path)
	return err
}
