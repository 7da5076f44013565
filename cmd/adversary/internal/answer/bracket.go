package answer

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// Bracket is what is safe and what breaks.
type Bracket struct {
	Convergence Side `json:"convergence"`
	Descent     Side `json:"descent"`
	// Unit is what the figures are multiples of.
	Unit string `json:"unit"`
	// AlmostSurely says that the agents are drawn at random, so that safe means with probability one.
	AlmostSurely bool `json:"almost_surely,omitempty"`
	subject

	Along  input.Stepsizes `json:"-"`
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
func NewBracket(ctx context.Context, p *input.Problem, along input.Stepsizes, r bracket.Result, folder outfile.Folder) (*Bracket, error) {
	a := &Bracket{
		Convergence: Side{Property: "convergence", Interval: r.Convergence}, Descent: Side{Property: "descent", Interval: r.Descent},
		Unit: along.Unit.Key, subject: newSubject(p), Along: along, result: r, folder: folder,
	}
	a.noteNoMinimiser()
	a.AlmostSurely = a.drawn()
	if a.drawn() {
		a.note("There is no broken end: the agents are drawn at random, and no fixed schedule refutes what holds with probability one. " +
			"The simulations draw the agents at random too, and prove nothing.")
	}
	for _, side := range a.Sides() {
		if err := side.save(folder); err != nil {
			return nil, err
		}
		a.note(slices.Concat(side.Interval.Safe.Notes, side.Interval.Broken.Notes)...)
		for k, written := range []optional{side.Certificate, side.Witness} {
			path := folder.File(side.Property, [...]string{"certificate", "witness"}[k]).Path
			if _, err := os.Stat(path); err == nil && string(written) != path {
				a.note(path + " is not from this run, and was left as it was.")
			}
		}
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

// Sides returns convergence and then descent.
func (a *Bracket) Sides() []*Side { return []*Side{&a.Convergence, &a.Descent} }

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
	proofs := []optional{a.Convergence.Certificate, a.Convergence.Witness, a.Descent.Certificate, a.Descent.Witness}
	if proofs = slices.DeleteFunc(proofs, func(path optional) bool { return path == "" }); len(proofs) > 0 {
		t.Verbatim("Check it", "adversary verify "+a.arguments(proofs))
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
	return fmt.Sprintf("%s%s is %s and %s.", strings.ToUpper(side.Property[:1]), side.Property[1:], parts[0], parts[1])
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

// arguments names the files for a shell: by a pattern, if that matches no others.
func (a *Bracket) arguments(paths []optional) string {
	all, _ := filepath.Glob(filepath.Join(a.folder.Path, "*.json")) // none, if the folder's name is a bad pattern
	if slices.EqualFunc(all, paths, func(a string, b optional) bool { return a == string(b) }) && filepath.Separator == '/' {
		return console.Path(filepath.Clean(a.folder.Path)) + "/*.json"
	}
	quoted := make([]string, len(paths))
	for k, path := range paths {
		quoted[k] = console.Path(path)
	}
	return strings.Join(quoted, " ")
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
