package adversary

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// stressWork is the budget for [Slowest] and for [Tightest].
	stressWork = 4e9
	// floorWork is for a plain run to find f*.
	floorWork = stressWork / 20
	// firstClimbs doubles in each round, as climbers drop out. [Tightest] begins
	// with many more of them, so it has one more round.
	firstClimbs, slowestRounds, tightestRounds = 30, 2, 3
	// costResolution is a gap in the cost, as a share of it, that is only rounding.
	costResolution = 1e-12
)

// A Stress is an admissible run that is hard on the algorithm without breaking
// it. Its figures are float64 measurements, not proofs.
type Stress struct {
	// Run claims nothing. One pass of its rows is the run that was measured.
	Run *proofs.Witness

	// Slack is the room that the run leaves in the descent inequality,
	//
	//	f(x(0)) − f(x(T)) − Σ_i C_i Σ_t ‖s_i(t)‖²,
	//
	// as a share of what the proof sets aside for curvature and delays,
	// Σ_i (1/γ_i − C_i) Σ_t ‖s_i(t)‖². It is NaN for a run that stands still.
	Slack float64

	// Settled, for [Slowest], is the first step from which the cost stays too near f* for
	// float64 to steer the run by. It is zero if the run ends before that.
	Settled int

	// Stopped says that the context ended early. The best run so far is kept.
	Stopped bool
}

// Slowest returns the schedule of the given number of steps that it finds to
// slow convergence most: the one with the greatest mean of log(f(x(t)) − f*),
// where f* is the least value that any run reached. It is never faster by that
// measure than the fresh, stalest and sawtooth schedules. The run begins at the
// problem's start, or at a random point if that is stationary. Where threads leave
// the gaps open, no agent rests for more than two rounds of turns.
func Slowest(ctx context.Context, p *reference.Problem, stepsizes []float64, steps int, options Options) (Stress, error) {
	s, err := newSearcher(ctx, p, stepsizes, options)
	if err != nil {
		return Stress{}, err
	}
	if spec := p.Spec(); spec.Gaps == nil { // or else it would be slowest never to update
		spec.Gaps = slices.Repeat([]int{2*turn(p) - 1}, p.Agents())
		if s.p, err = reference.NewProblem(spec); err != nil {
			return Stress{}, err
		}
	}
	if steps < 1 || steps > mostAges || s.runBytes(steps) > memoryLimit {
		return Stress{}, fmt.Errorf("the number of steps is %d, but it must be at least 1, and the run must fit in %d MB",
			steps, memoryLimit>>20)
	}
	start := p.Start()
	if p.Residual(start) == 0 {
		start = s.randomStart(start, true, s.random())
	}
	floor := p.Cost(minimise(ctx, p, start, floorWork))
	var runs []*adjoint.Run
	for _, moves := range append(plainSchedules(p), nil) {
		if len(runs) > 0 && (len(runs)+1)*s.runBytes(steps) > memoryLimit {
			break
		}
		run := s.newRun(1, steps, start, moves, s.random())
		run.Play()
		if end := p.Cost(run.X(steps)); end < floor {
			floor = end
		}
		runs = append(runs, run)
	}
	goal := adjoint.MeanLogGap{Floor: floor, Resolution: costResolution * (math.Abs(p.Cost(start)) + math.Abs(floor))}
	climbers := make([]*adjoint.Climber, len(runs))
	for k, run := range runs {
		climbers[k] = adjoint.NewClimber(run, goal, true, s.random(k))
	}
	s.p = p
	return s.stress(climbers, slowestRounds)
}

// Tightest returns the run that it finds to leave the least [Stress.Slack] in
// the descent inequality. That holds at every stepsize, so a negative slack
// beyond rounding means that the objective's constants L_ij are too small.
func Tightest(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Stress, error) {
	s, err := newSearcher(ctx, p, stepsizes, options)
	if err != nil {
		return Stress{}, err
	}
	return s.stress(s.newClimbers(1, slackGoal(p, stepsizes), stressWork), tightestRounds)
}

// slackGoal is minus the slack of [Stress].
func slackGoal(p *reference.Problem, stepsizes []float64) adjoint.Rise {
	constants, _ := p.DescentConstants(stepsizes) // the stepsizes have been checked
	scales, _ := p.ThreadScales(stepsizes)
	return adjoint.Rise{Allowance: constants, Share: scales}
}

// stress climbs in rounds, keeps the best climbers of each, and returns the very best.
func (s *searcher) stress(climbers []*adjoint.Climber, rounds int) (Stress, error) {
	if len(climbers) == 0 {
		return Stress{}, errors.New("the problem and its delays are too large to search")
	}
	bar := newProgress(s.options.Progress)
	for round := range rounds {
		climbs := s.climbs(climbers, stressWork/float64(rounds), firstClimbs<<round)
		bar.share(round, rounds).each(len(climbers), func(k int) {
			group := adjoint.NewGroup(climbers[k:k+1], nil)
			for climb := 0; climb < climbs && s.ctx.Err() == nil; climb++ {
				group.Climb()
			}
		})
		sortBy(climbers, func(c *adjoint.Climber) float64 { return -c.Value })
		climbers = firstOf(climbers, max(len(climbers)/culling, 2))
	}
	best := climbers[0]
	slack := -slackGoal(s.p, s.direction).Value(best.Run)
	if math.IsInf(slack, 0) {
		slack = math.NaN()
	}
	settled := 0
	if goal, slowest := best.Goal.(adjoint.MeanLogGap); slowest {
		settled = goal.Settled(best.Run)
	}
	return Stress{
		Run: &proofs.Witness{
			Claim: proofs.Unproved, Problem: s.p, Stepsizes: slices.Clone(s.direction),
			Start: slices.Clone(best.X(0)), Schedule: reference.RecordMoves(s.p, best.Moves, s.options.Order),
		},
		Slack: slack, Settled: settled, Stopped: s.ctx.Err() != nil,
	}, nil
}
