package answer

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/cmd/adversary/internal/chart"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// Bracket is what is safe and what breaks.
type Bracket struct {
	Convergence Side `json:"convergence"`
	Descent     Side `json:"descent,omitzero"`
	// Unit is what the figures are multiples of.
	Unit string `json:"unit"`
	// AlmostSurely says that the agents are drawn at random, so that safe means with probability one.
	AlmostSurely bool `json:"almost_surely,omitempty"`
	subject

	Along  input.Stepsizes `json:"-"`
	asked  bracket.Options
	result bracket.Result
	folder outfile.Folder
}

// A Side is the bracket of one property. A scale that was not found is null.
type Side struct {
	Safe            *number   `json:"safe"`
	Broken          *number   `json:"broken"`
	SafeStepsizes   []float64 `json:"safe_stepsizes"`
	BrokenStepsizes []float64 `json:"broken_stepsizes"`
	Certificate     optional  `json:"certificate"`
	Witness         optional  `json:"witness"`
	Kind            optional  `json:"kind"`
	Claim           optional  `json:"claim"`
	finding
	Pattern string `json:"pattern,omitempty"`
	// Suspect is the scale of the Evidence: a failure in float64 that was not proved.
	Suspect    *number  `json:"suspect"`
	Evidence   optional `json:"evidence"`
	Simulation struct {
		Random  *number `json:"random"`
		Stalest *number `json:"stalest"`
	} `json:"simulation"`

	Property string           `json:"-"`
	Interval bracket.Interval `json:"-"`
}

// NewBracket saves the proofs.
func NewBracket(ctx context.Context, p *input.Problem, along input.Stepsizes, asked bracket.Options, r bracket.Result, folder outfile.Folder) (*Bracket, error) {
	a := &Bracket{
		Convergence: Side{Property: "convergence", Interval: r.Convergence},
		Unit:        along.Unit.Key, subject: newSubject(p), Along: along, asked: asked, result: r, folder: folder,
	}
	if !asked.SkipDescent {
		a.Descent = Side{Property: "descent", Interval: r.Descent}
	}
	a.noteNoMinimiser()
	a.AlmostSurely = a.drawn()
	if a.drawn() {
		a.note("There is no broken end: the agents are drawn at random, and no fixed schedule refutes what holds with probability one. " +
			"Any simulations draw the agents at random too, and prove nothing.")
	}
	for _, side := range a.Sides() {
		if err := side.save(folder); err != nil {
			return nil, err
		}
		a.note(slices.Concat(side.Interval.Safe.Notes, side.Interval.Broken.Notes)...)
		a.noteLeftovers(folder, side.Property, side.Certificate, side.Witness)
	}
	if a.Stopped = r.Stopped; a.Stopped {
		a.note(fmt.Sprintf("The work was stopped early by %s, so the bracket may be wider than usual.", console.StoppedBy(ctx)))
	} else if r.Unsimulated != nil {
		a.note(fmt.Sprintf("A simulation was left out: %v.", r.Unsimulated))
	}
	return a, nil
}

// drawn reports whether the agents are drawn at random, so that nothing can be proved broken.
func (a *Bracket) drawn() bool { return a.Problem.Spec().Draw == reference.RandomDraw }

// Sides returns convergence, and then descent unless that was skipped.
func (a *Bracket) Sides() []*Side {
	if a.asked.SkipDescent {
		return []*Side{&a.Convergence}
	}
	return []*Side{&a.Convergence, &a.Descent}
}

func (s *Side) save(folder outfile.Folder) (err error) {
	safe, broken := s.Interval.Safe, s.Interval.Broken
	s.Simulation.Random, s.Simulation.Stalest = ifPositive(number(s.Interval.Random)), ifPositive(number(s.Interval.Stalest))
	if safe.Certificate != nil {
		s.Safe, s.SafeStepsizes, s.Kind = new(number(safe.Scale)), safe.Certificate.Stepsizes, optional(safe.Certificate.Kind)
		if s.Certificate, err = save(folder.File(s.Property, "certificate"), safe.Certificate); err != nil {
			return err
		}
	}
	switch s.Pattern = broken.Pattern; {
	case broken.Witness != nil:
		s.Broken, s.Claim, s.finding = new(number(broken.Scale)), optional(broken.Witness.Claim), newFinding(broken.Witness, broken.Finding)
		s.BrokenStepsizes = broken.Witness.Stepsizes
		s.Witness, err = save(folder.File(s.Property, "witness"), broken.Witness)
	case broken.Evidence != nil:
		s.Suspect = new(number(broken.Scale))
		s.Evidence, err = save(folder.File(s.Property, "evidence"), broken.Evidence)
	}
	return err
}

// Describe implements [console.Answer].
func (a *Bracket) Describe(t *console.Text) {
	t.Line("%s", a.headline())
	t.Blank()
	row := func(label string, cell func(*Side) string) {
		t.Line("%s", strings.TrimRight(fmt.Sprintf("  %-33s%-23s%s", label, cell(&a.Convergence), cell(&a.Descent)), " "))
	}
	title := a.Along.Unit.Title
	if a.Along.Unit == input.PaperBound {
		title += " (the paper's bound: 1)"
	}
	row(title, func(s *Side) string { return s.Property })
	safe := "Largest proved safe"
	if a.drawn() {
		safe = "Safe with probability one"
	}
	row(safe, func(s *Side) string { return scaleCell(rounding.Down, s.Safe, s.Kind, "none proved") })
	unbroken := "none proved"
	if a.drawn() {
		unbroken = "none can be"
	}
	row("Smallest proved broken", func(s *Side) string { return scaleCell(rounding.Up, s.Broken, s.Claim, unbroken) })
	if a.Convergence.Suspect != nil || a.Descent.Suspect != nil {
		row("Fails in float64, not proved", func(s *Side) string { return scaleCell(rounding.Up, s.Suspect, "", "-") })
	}
	missing := "not seen"
	if a.result.Unsimulated != nil {
		missing = "not run"
	}
	row("Simulation: random delays fail", func(s *Side) string { return scaleCell(rounding.Up, s.Simulation.Random, "", missing) })
	row("Simulation: stalest delays fail", func(s *Side) string { return scaleCell(rounding.Up, s.Simulation.Stalest, "", missing) })
	t.Blank()
	t.Field("Problem", a.Problem.Summary())
	leading := a.Leading()
	t.Field("Safe", a.stepsizes(rounding.Down, leading.SafeStepsizes))
	t.Field("Broken", a.stepsizes(rounding.Up, leading.BrokenStepsizes))
	if leading.Broken != nil {
		t.Field("Proved", fmt.Sprintf("At %s: %s", rounding.Up.Figure(float64(*leading.Broken)), leading.Statement))
	}
	if files := verifyArguments(a.folder, a.files()...); files != "" {
		t.Verbatim("Check it", "adversary verify "+files)
	}
	for _, side := range a.Sides() {
		if side.Evidence != "" {
			t.Verbatim("Evidence", "adversary solve --replay "+console.Path(side.Evidence))
		}
	}
	t.Notes(a.Notes)
}

// Leading returns the side that the headline is about: convergence, unless only descent was broken.
func (a *Bracket) Leading() *Side {
	if a.Convergence.Broken == nil && a.Descent.Broken != nil {
		return &a.Descent
	}
	return &a.Convergence
}

func (a *Bracket) headline() string {
	side := a.Leading()
	parts := []string{"not proved safe at any stepsize", "was not proved broken"}
	if side.Safe != nil {
		parts[0] = "safe at " + a.Along.Unit.Say(rounding.Down, float64(*side.Safe))
		if a.drawn() {
			parts[0] += " with probability one,"
		}
	}
	if a.drawn() {
		parts[1] = "has no broken end"
	}
	if side.Broken != nil {
		parts[1] = "broken at " + rounding.Up.Figure(float64(*side.Broken))
		if side.Safe == nil {
			parts[1] = "broken at " + a.Along.Unit.Say(rounding.Up, float64(*side.Broken))
		}
	}
	return fmt.Sprintf("%s is %s and %s.", capitalised(side.Property), parts[0], parts[1])
}

// BracketSoFar goes beside the progress bar.
func BracketSoFar(p bracket.Progress) string {
	safe := scaleCell(rounding.Down, ifPositive(number(p.Safe)), "", "?")
	broken := scaleCell(rounding.Up, ifPositive(number(p.Broken)), "", "?")
	return fmt.Sprintf("Safe at %s, broken at %s", safe, broken)
}

// stepsizes describes one end of the bracket, or is empty if that was not found.
func (a *Bracket) stepsizes(side rounding.Direction, values []float64) string {
	const listed = 4
	s, err := input.Measure(a.Problem.Problem, values)
	if err != nil {
		return ""
	}
	text := "stepsizes " + side.Span(values)
	if slices.Min(values) == slices.Max(values) {
		text = "stepsize " + side.Span(values)
	} else if len(values) <= listed {
		text = "stepsizes " + abridged(side, numbers(values))
	}
	if a.Along.Unit != input.PaperBound {
		text += fmt.Sprintf(" (%s times the paper's bound)", side.Span(s.Scales))
	}
	return text
}

func (a *Bracket) files() []optional {
	return []optional{a.Convergence.Certificate, a.Convergence.Witness, a.Descent.Certificate, a.Descent.Witness}
}

func (a *Bracket) point() point {
	cells := []cell{
		{column: safeColumn(a.drawn()), value: orNaN(a.Convergence.Safe)},
		{column: brokenColumn, value: orNaN(a.Convergence.Broken)},
		{column: column{key: "paper_bound", title: chart.BoundName, role: chart.Bound}, value: 1 / a.Along.Scale()},
	}
	add := func(c column, figure *number) { cells = append(cells, cell{column: c, value: orNaN(figure)}) }
	if !a.asked.SkipDescent {
		add(column{key: "descent_safe", title: "descent: safe", side: rounding.Down, role: chart.SafeDescent}, a.Descent.Safe)
		add(column{key: "descent_broken", title: "descent: broken", side: rounding.Up, role: chart.BrokenDescent}, a.Descent.Broken)
	}
	if seen := a.Convergence.Simulation; !a.asked.SkipSimulations {
		add(column{key: "random", title: "simulated: random", side: rounding.Up, role: chart.Random}, seen.Random)
		add(column{key: "stalest", title: "simulated: stalest", side: rounding.Up, role: chart.Stalest}, seen.Stalest)
	}
	return point{subject: a.subject, measure: a.Along.Unit.Title, cells: cells, files: a.files()}
}

func scaleCell(side rounding.Direction, scale *number, how optional, missing string) string {
	switch {
	case scale == nil:
		return missing
	case how == "":
		return side.Figure(float64(*scale))
	default:
		return fmt.Sprintf("%s (%s)", side.Figure(float64(*scale)), how)
	}
}
