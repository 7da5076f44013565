package answer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// Tolerance is how much delay, or how many threads, some stepsizes can bear.
type Tolerance struct {
	Unit     bracket.Quantity `json:"unit"`
	Link     *[2]int          `json:"link,omitempty"`
	Property string           `json:"property"`
	toleranceEnds
	// Whichever of these is the property repeats the ends, where every other bracket has them.
	Convergence *toleranceEnds `json:"convergence,omitempty"`
	Descent     *toleranceEnds `json:"descent,omitempty"`
	// AlmostSurely says that the agents are drawn at random, so that safe means with probability one.
	AlmostSurely bool `json:"almost_surely,omitempty"`
	trial

	Result bracket.Tolerance `json:"-"`
	folder outfile.Folder
}

type toleranceEnds struct {
	Safe        *int     `json:"safe"`
	Broken      *int     `json:"broken"`
	Always      bool     `json:"always"`
	CoversLess  bool     `json:"covers_less"`
	CoversMore  bool     `json:"covers_more"`
	Certificate optional `json:"certificate"`
	Witness     optional `json:"witness"`
	Kind        optional `json:"kind"`
	Claim       optional `json:"claim"`
	finding
	Pattern string `json:"pattern,omitempty"`
}

// NewTolerance saves the proofs.
func NewTolerance(ctx context.Context, p *input.Problem, s input.Stepsizes, q bracket.Question, r bracket.Tolerance, folder outfile.Folder) (*Tolerance, error) {
	a := &Tolerance{Unit: q.Quantity, Link: q.Link, trial: newTrial(p, s), Result: r, folder: folder}
	a.AlmostSurely = p.Spec().Draw == reference.RandomDraw
	if q.Descent {
		a.Property, a.Descent = "descent", &a.toleranceEnds
	} else {
		a.Property, a.Convergence = "convergence", &a.toleranceEnds
	}
	a.explain()
	a.noteStop(ctx, r.Stopped, "work")
	if err := a.save(folder); err != nil {
		return nil, err
	}
	a.noteLeftovers(folder, a.Property, a.Certificate, a.Witness)
	return a, nil
}

func (a *Tolerance) save(folder outfile.Folder) (err error) {
	safe, broken := a.Result.Safe, a.Result.Broken
	a.Always, a.CoversLess, a.CoversMore = a.Result.Always, safe.CoversLess, broken.CoversMore
	if safe.Certificate != nil {
		if safe.Value >= 0 {
			a.Safe = &safe.Value
		}
		a.Kind = optional(safe.Certificate.Kind)
		a.Certificate, err = save(folder.File(a.Property, "certificate"), safe.Certificate)
	}
	if w := broken.Witness; w != nil && err == nil {
		a.Broken, a.Claim, a.Pattern = &broken.Value, optional(w.Claim), broken.Pattern
		a.finding = newFinding(w, broken.Finding)
		a.Witness, err = save(folder.File(a.Property, "witness"), w)
	}
	return err
}

// explain notes what the ends leave open, and what moving the quantity did to the problem.
func (a *Tolerance) explain() {
	r := a.Result
	delayMoves := a.Unit == bracket.Delay || a.Unit == bracket.OwnDelay
	if delayMoves { // the reader judged the jitter by a delay that does not stay
		a.Notes = slices.DeleteFunc(a.Notes, func(note string) bool { return strings.Contains(note, "jitter has no effect") })
	}
	a.noteNoMinimiser()
	a.note(slices.Concat(r.Safe.Notes, r.Broken.Notes)...)
	alone := r.Safe.Certificate != nil && !r.Safe.CoversLess || r.Broken.Witness != nil && !r.Broken.CoversMore
	switch {
	case alone && delayMoves:
		a.note("Under a fixed jitter the least age rises with the delay, so a longer delay is another network, and not always a worse one. " +
			"Values that no proof covers may go either way. Without the jitter, a certificate covers every shorter delay.")
	case alone:
		a.note("Each step draws exactly so many agents, so the certificate does not speak for fewer threads. With --draw any it would.")
	}
	if a.AlmostSurely && !r.Always {
		a.note("There is no broken end: the agents are drawn at random, and no fixed schedule refutes what holds with probability one.")
	}
	switch {
	case a.Unit == bracket.Threads && !a.Problem.Features().Has(feature.Rests):
		a.note("Under a limit on threads some agents must rest, so rests may have any finite bound. To bound them, give --gap.")
	case a.Unit == bracket.Threads && r.Least > 1:
		a.note(fmt.Sprintf("No schedule was found that keeps the gaps with fewer than %s.", a.Say(r.Least)))
	case a.Unit == bracket.Gap && r.Least > 0:
		a.note(fmt.Sprintf("No schedule was found that keeps the limit on threads with a gap under %d.", r.Least))
	}
}

// noun names the quantity in a sentence.
func (a *Tolerance) noun() string {
	if a.Unit == bracket.Threads {
		return "number of threads"
	}
	return strings.ReplaceAll(string(a.Unit), "-", " ")
}

// Say puts a value into words, such as "delay 4" or "4 threads".
func (a *Tolerance) Say(value int) string {
	if a.Unit == bracket.Threads {
		return console.Count(value, "thread")
	}
	return fmt.Sprintf("%s %d", a.noun(), value)
}

// Describe implements [console.Answer].
func (a *Tolerance) Describe(t *console.Text) {
	t.Line("%s", a.headline())
	t.Blank()
	t.Field("Problem", a.Problem.Summary())
	t.Field("Stepsizes", console.Span(a.Stepsizes.Values)+", held fixed")
	t.Field("Moved", a.moved())
	t.Field("Safe", a.describeSafe())
	t.Field("Broken", a.describeBroken())
	t.Field("Proved", a.Statement)
	if files := verifyArguments(a.folder, a.Certificate, a.Witness); files != "" {
		t.Verbatim("Check it", "adversary verify "+files)
	}
	t.Notes(a.Notes)
}

func (a *Tolerance) headline() string {
	safe := "not proved safe at " + a.Say(a.Result.Least)
	switch {
	case a.Always:
		safe = "safe at every " + a.noun()
	case a.Safe != nil:
		safe = "safe at " + a.Say(*a.Safe)
	}
	if a.AlmostSurely && a.Certificate != "" {
		safe += " with probability one"
	}
	var broken string
	switch {
	case a.Always:
	case a.AlmostSurely:
		broken = ", and has no broken end"
	case a.Broken == nil:
		broken = " and was not proved broken"
	case *a.Broken == a.Result.Least:
		safe = "broken even at " + a.Say(*a.Broken)
	case a.Safe == nil:
		broken = ", and is broken at " + a.Say(*a.Broken)
	default:
		broken = fmt.Sprintf(" and broken at %d", *a.Broken)
	}
	if a.Link != nil {
		return fmt.Sprintf("On the link [%d, %d], %s is %s%s.", a.Link[0], a.Link[1], a.Property, safe, broken)
	}
	return fmt.Sprintf("%s is %s%s.", capitalised(a.Property), safe, broken)
}

func (a *Tolerance) moved() string {
	switch {
	case a.Link != nil:
		return fmt.Sprintf("the delay between agents %d and %d, both ways", a.Link[0], a.Link[1])
	case a.Unit == bracket.Delay:
		return "the delay of every link between two agents"
	case a.Unit == bracket.Threads:
		return "the number of agents that update in one step"
	}
	return "the " + a.noun() + " of every agent"
}

func (a *Tolerance) describeSafe() string {
	var values string
	switch {
	case a.Certificate == "":
		return ""
	case a.Safe == nil:
		values = "every finite " + a.noun()
	case *a.Safe == a.Result.Least:
		values = a.Say(*a.Safe)
	case a.CoversLess:
		values = fmt.Sprintf("every %s from %d to %d", a.noun(), a.Result.Least, *a.Safe)
	default:
		values = a.Say(*a.Safe) + " alone"
	}
	return fmt.Sprintf("%s (%s)", values, a.Kind)
}

func (a *Tolerance) describeBroken() string {
	switch {
	case a.Broken == nil && a.Result.Tried >= 0:
		return fmt.Sprintf("none proved, in searches up to %s. To look harder, raise --effort.", a.Say(a.Result.Tried))
	case a.Broken == nil:
		return ""
	case a.CoversMore:
		return fmt.Sprintf("every %s from %d up (%s)", a.noun(), *a.Broken, a.Claim)
	}
	return fmt.Sprintf("%s alone (%s)", a.Say(*a.Broken), a.Claim)
}

func (a *Tolerance) point() point {
	safe := cell{column: safeColumn(a.AlmostSurely), value: orNaN(a.Safe)}
	if a.Always && a.Safe == nil {
		safe.value, safe.word = math.Inf(1), "always safe"
	}
	return point{
		subject: a.subject,
		measure: capitalised(a.noun()),
		cells:   []cell{safe, {column: brokenColumn, value: orNaN(a.Broken)}},
		files:   []optional{a.Certificate, a.Witness},
	}
}
