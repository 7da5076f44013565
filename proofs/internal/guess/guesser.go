package guess

import (
	"errors"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// A Hint has one of its parts set. Package proofs describes each, under the same name.
type Hint struct {
	Unroll  int
	Stretch int
	Mode    *unbounded.Mode
	Fresh   *Fresh
	Uniform *unbounded.Uniform
	Table   *unbounded.Table
	Cone    *Cone
	Growth  *Growth
	Lap     *Lap

	Rayleigh *Rayleigh
}

// Fresh is the hint of a divergence under fresh reads.
type Fresh struct {
	Direction []float64
}

// Cone is the hint of a divergence on boxes with open sides.
type Cone struct {
	Restart   int
	Steps     int
	Direction []float64
}

// Growth is the hint of a divergence that is not proved unbounded.
type Growth struct {
	Steps      int
	NewtonStep []float64
	Direction  []float64
	Bits       int
}

// Lap is the hint of an ascent or a cycle.
type Lap struct {
	Method      string
	Bits        int
	Steps       int
	Entry       int
	Start       []float64
	Numerators  []string
	Denominator string
}

// A Check asks the trusted checker about a hint, for at most that much work. It returns nil if the hint holds.
type Check func(h Hint, limit float64) error

// holds reports whether a hint holds. An error is one that should end the attempt: a stop, or a limit.
func (check Check) holds(meter *work.Meter, h Hint, limit float64) (bool, error) {
	err := check(h, limit)
	if isStop(meter, err) {
		return false, err
	}
	return err == nil, nil
}

// isStop reports whether err comes of the work limit or the context, and not of a wrong guess.
func isStop(meter *work.Meter, err error) bool {
	return errors.Is(err, work.ErrTooCostly) || err != nil && meter.Context().Err() != nil
}

// A Guesser finds hints for one witness. Its methods for each claim offer hints to a
// [Check], and return nil if the last one that held should stand, or else why they gave up.
type Guesser struct {
	meter    *work.Meter
	run      reference.Run
	rule     *recurrence.Recurrence
	schedule *reference.Recorded
	start    []exact.Number
	// form is nil for a loss that is not quadratic, and then so is plan.
	form *quadratic.Form
	plan *replay.Plan
	// seen is the float64 replay of a divergence, once that is made.
	seen *sighting
}

// supported lists the features that the guesses allow for. They choose ages, restart
// schedules and replay runs of their own, so they would waste their work on any other.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.Momentum | feature.Jitter

// New takes an admissible run with its schedule, and its objective's form if it has one.
func New(meter *work.Meter, run reference.Run, schedule *reference.Recorded, form *quadratic.Form) (*Guesser, error) {
	if err := supported.Check("the guessing of hints", run.Problem.Features()); err != nil {
		return nil, err
	}
	rule, err := recurrence.New(run.Problem, run.Stepsizes)
	if err != nil {
		return nil, err
	}
	return &Guesser{meter: meter, run: run, rule: rule, schedule: schedule, start: exact.Floats(run.Start), form: form}, nil
}

// layOut makes the plan of a quadratic, for runs of at most horizon steps.
func (g *Guesser) layOut(horizon int) (err error) {
	if g.form != nil && g.plan == nil {
		g.plan, err = replay.NewPlan(g.meter, g.rule, g.form, g.schedule, horizon)
	}
	return err
}
