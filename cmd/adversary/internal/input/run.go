package input

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// LongRun is the most steps that a run takes, unless told otherwise.
	LongRun = 1_000_000
	// ShortRun is the least number of steps of a replay that never ends by itself.
	ShortRun = 1000
	// A divergence is replayed until x is this many times as large as in its first period.
	replayGrowth = 1e6
)

// A Simulation is a run to carry out, and when to end it.
type Simulation struct {
	Problem   *Problem
	Stepsizes Stepsizes
	Run       reference.Run
	Schedule  string // in words
	Replayed  bool
	Steps     int
	// Done reports whether to end the run early at this iterate. It sees each in turn.
	Done func(x []float64) bool
}

// Replay reads the run of a witness file. If untilGrown, a divergence ends once it shows.
func Replay(ctx context.Context, path string, untilGrown bool) (*Simulation, error) {
	w, err := Parse(ctx, path, proofs.ParseWitness)
	if err != nil {
		return nil, err
	}
	period := max(len(w.Schedule.Ages), 1)
	s := &Simulation{
		Problem:  &Problem{Problem: w.Problem, Name: path, Files: []string{path}, Notes: []string{"A replay is numerical evidence. Only verify proves a claim."}},
		Run:      w.Run(),
		Schedule: fmt.Sprintf("the file's own, %s long (claim: %s)", console.Count(period, "step"), w.Claim),
		Replayed: true,
		Steps:    (ShortRun + period - 1) / period * period,
		Done:     func([]float64) bool { return false },
	}
	if err = s.Run.Check(); err != nil {
		return nil, s.Problem.Blame(err)
	}
	if w.Claim == proofs.Ascent {
		s.Steps = period
	} else if w.Claim == proofs.Divergence && untilGrown {
		s.Steps, s.Done = max(LongRun, period), HasGrown(period)
	}
	s.Stepsizes, err = Measure(w.Problem, w.Stepsizes)
	return s, err
}

// HasGrown watches a run until its divergence is plain to see.
func HasGrown(period int) func(x []float64) bool {
	seen, early := 0, 0.0
	return func(x []float64) bool {
		size := floats.Norm(x, math.Inf(1))
		if seen++; seen <= period+1 {
			early = max(early, size)
		}
		return size > replayGrowth*early
	}
}
