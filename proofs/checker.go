package proofs

import (
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// maxAge keeps a few bytes of a schedule that repeats from asking for long runs or large histories.
const maxAge = 1 << 19

var (
	errNoClaim = errors.New("the witness claims nothing: it is a run to replay, and no proof")
	errDrawn   = fmt.Errorf("%w: a witness %w %v, since no fixed schedule refutes what holds with probability one",
		ErrUnsupported, feature.ErrUnsupported, feature.RandomDraws)
)

// A checker holds a witness that has passed every test which needs no hint.
type checker struct {
	*Witness
	rule  *recurrence.Recurrence
	start []exact.Number
	// lacksTurn is set if the rows are only a stretch, and cannot be repeated as they are.
	lacksTurn bool
	// form and plan are nil for a loss that is not quadratic.
	form *quadratic.Form
	plan *replay.Plan
	// A divergence or a slow run needs Assumption 2 proved. Another claim gets a caveat if it is undecided.
	assumption bounded.Proof
	caveat     string
	// value and gradient are those of the plan's f at the start, for those claims without constraints.
	value    exact.Number
	gradient []exact.Number
}

func newChecker(meter *work.Meter, w *Witness) (*checker, error) {
	lacksTurn, err := w.admit(meter)
	if err != nil {
		return nil, err
	}
	if w.Claim == Unproved {
		return nil, errNoClaim
	}
	if w.Problem.Features().Has(feature.RandomDraws) {
		return nil, errDrawn
	}
	rule, err := recurrence.New(w.Problem, w.Stepsizes)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	c := &checker{Witness: w, rule: rule, start: exact.Floats(w.Start), lacksTurn: lacksTurn}
	if !w.Problem.Features().Has(feature.Losses) {
		if err := c.layOut(meter); err != nil {
			return nil, err
		}
	}
	prepare := c.prepareLap
	switch w.Claim {
	case Divergence:
		prepare = c.prepareDivergence
	case Slow:
		prepare = c.prepareSlowness
	}
	if err := prepare(meter); err != nil {
		return nil, err
	}
	return c, checkRoutes(w.Claim, w.Problem.Features())
}

// prepareLap refuses an ascent or a cycle if f is proved unbounded below.
func (c *checker) prepareLap(meter *work.Meter) error {
	_, err := bounded.Prove(meter.Within(workLimit/2), c.Problem, guessRay)
	if errors.Is(err, ErrUndecided) {
		c.caveat, err = " Whether f is bounded below (Assumption 2) was not decided.", nil
	}
	return err
}

// layOut makes the plan of a quadratic's run.
func (c *checker) layOut(meter *work.Meter) (err error) {
	c.form, err = quadratic.New(meter, c.Problem.Objective())
	if err != nil {
		return err
	}
	c.plan, err = replay.NewPlan(meter, c.rule, c.form, c.Schedule, c.horizon())
	if err == nil && c.Claim.repeats() && c.plan.Depth > maxAge {
		return fmt.Errorf("%w: the schedule has an age of %d, but for this claim the limit is %d", ErrTooCostly, c.plan.Depth, maxAge)
	}
	return err
}

// horizon is a number of steps past which no age tells one read from another.
func (w *Witness) horizon() int {
	if w.Claim.repeats() {
		return reference.MaxDelay
	}
	return len(w.Schedule.Ages)
}

// wholePasses reports whether that many steps are one or more whole passes of the rows.
func (c *checker) wholePasses(steps int) bool { return steps > 0 && steps%len(c.Schedule.Ages) == 0 }

func costName(p *reference.Problem) string {
	if p.L1() != nil {
		return "f with its l1 term"
	}
	return "f"
}

// startName allows for sets whose boundary float64 cannot hold.
func (c *checker) startName() string {
	if _, boxed := c.Problem.Bounds(); !boxed {
		return "the listed start (projected exactly onto the set)"
	}
	return "the listed start"
}
