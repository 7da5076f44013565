package adversary

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/ascent"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// stressWork is the budget for [Slowest] and for [Tightest].
	stressWork = 4e9
	// floorWork is for a plain run to find f*.
	floorWork = stressWork / 20
	// firstClimbs doubles in each round, as climbers drop out.
	firstClimbs = 30
	// [Tightest] begins with many more climbers, so it has one more round.
	slowestRounds  = 2
	tightestRounds = 3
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
	// Σ_i (1/γ_i − C_i) Σ_t ‖s_i(t)‖². It is NaN for a run that stands still,
	// or that is too long to be measured after a stop.
	Slack float64

	// Settled, for [Slowest], is the first step from which the cost stays too near f* for
	// float64 to steer the run by. It is zero if the run ends before that.
	Settled int

	// Factor, for [Slowest], is what each step multiplies the residual by: a fit over the second
	// half of the run, up to Settled. It is zero if too few steps are left to fit. Faster modes
	// may still show in a short run, so it may be far from the rate that package rate brackets.
	Factor float64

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
	s, err := newGivenSearch(p, stepsizes, options)
	if err != nil {
		return Stress{}, err
	}
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	if err := cmp.Or(supported.Check("the search for the slowest run", p.Features()), adjoint.Supports(p), stationary.Supports(p)); err != nil {
		return Stress{}, err
	}
	task := s.Task
	if steps < 1 || steps > schedules.MostAges || task.RunBytes(steps) > search.MemoryLimit {
		return Stress{}, badOption("steps", "the number of steps is %d, but it must be at least 1, and the run must fit in %d MB",
			steps, search.MemoryLimit>>20)
	}
	withGaps, err := boundRests(p)
	if err != nil {
		return Stress{}, err
	}
	start := p.Start()
	if p.Residual(start) == 0 {
		start = task.RandomStart(start, search.Anywhere, task.Random())
	}

	// The climbs begin from each plain schedule and from a random one, as far as memory allows.
	firstMoves := append(schedules.Plain(p), nil)
	firstMoves = lists.First(firstMoves, search.MemoryLimit/task.RunBytes(steps))
	floor := p.Cost(stationary.Minimiser(ctx, p, start, floorWork))
	longClimb := adjoint.ClimbCost*float64(steps)*task.StepCost() > search.LongestPass
	var runs []*adjoint.Run
	for _, moves := range firstMoves {
		run := s.On(withGaps).NewRun(1, steps, start, moves, task.Random())
		if longClimb {
			run.StopWith(ctx)
		}
		run.Play()
		runs = append(runs, run)
		if run.Cut() {
			break
		}
		if end := p.Cost(run.X(steps)); end < floor {
			floor = end
		}
	}
	goal := adjoint.MeanLogGap{Floor: floor, Resolution: costResolution * (math.Abs(p.Cost(start)) + math.Abs(floor))}
	climbers := make([]*adjoint.Climber, len(runs))
	for k, run := range runs {
		const keepStart = true
		climbers[k] = adjoint.NewClimber(run, goal, keepStart, task.Random(k))
	}

	best := bestClimber(ctx, task, climbers, slowestRounds, progress.New(options.Progress))
	stress := newStress(ctx, task, best.Run)
	if !stress.Stopped { // or else the floor may be far above f*
		stress.Settled = goal.Settled(best.Run)
		stress.Factor = lateFactor(best.Run, cmp.Or(stress.Settled, steps))
	}
	return stress, nil
}

// lateFactor fits a geometric sequence to the residuals in the second half of so many steps, or returns 0.
func lateFactor(run *adjoint.Run, steps int) float64 {
	const mostSamples = 256 // each costs a whole gradient
	var times, logs []float64
	for t := steps / 2; t <= steps; t += steps/(2*mostSamples) + 1 {
		if residual := run.Problem.Residual(run.X(t)); residual > 0 && !math.IsInf(residual, 1) {
			times, logs = append(times, float64(t)), append(logs, math.Log(residual))
		}
	}
	if len(times) < 2 {
		return 0
	}
	_, slope := stat.LinearRegression(times, logs, nil, false)
	return math.Exp(slope)
}

// boundRests returns the problem with gaps of two rounds of turns, if it has none. Without
// them it would be slowest never to update.
func boundRests(p *reference.Problem) (*reference.Problem, error) {
	spec := p.Spec()
	if spec.Gaps != nil {
		return p, nil
	}
	spec.Gaps = slices.Repeat([]int{2*schedules.Turn(p) - 1}, p.Agents())
	return reference.NewProblem(spec)
}

// Tightest returns the run that it finds to leave the least [Stress.Slack] in
// the descent inequality. That holds at every stepsize, so a negative slack
// beyond rounding means that the objective's constants L_ij are too small.
func Tightest(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Stress, error) {
	s, err := newGivenSearch(p, stepsizes, options)
	if err != nil {
		return Stress{}, err
	}
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter // by [Stress.Slack]
	if err := cmp.Or(supported.Check("the search for the tightest run", p.Features()), ascent.Supports(p)); err != nil {
		return Stress{}, err
	}
	climbers := ascent.NewClimbers(ctx, s, 1, slackGoal(s.Task), stressWork)
	if len(climbers) == 0 {
		return Stress{}, errors.New("the problem and its delays are too large to search")
	}
	best := bestClimber(ctx, s.Task, climbers, tightestRounds, progress.New(options.Progress))
	return newStress(ctx, s.Task, best.Run), nil
}

// slackGoal is minus the slack of [Stress].
func slackGoal(task *search.Task) adjoint.Rise {
	// Neither can fail, since the task has checked its stepsizes.
	constants, _ := task.Problem.DescentConstants(task.Base)
	scales, _ := task.Problem.ThreadScales(task.Base)
	return adjoint.Rise{Allowance: constants, Share: scales}
}

// bestClimber climbs in rounds, keeps the best climbers of each, and returns the very best.
func bestClimber(ctx context.Context, task *search.Task, climbers []*adjoint.Climber, rounds int, bar progress.Bar) *adjoint.Climber {
	for round := range rounds {
		climbs := ascent.AffordableClimbs(task, climbers, stressWork/float64(rounds), firstClimbs<<round)
		bar.Share(round, rounds).Each(ctx, len(climbers), func(k int) {
			group := adjoint.NewGroup(climbers[k:k+1], nil)
			for climb := 0; climb < climbs && ctx.Err() == nil; climb++ {
				group.Climb()
			}
		})
		lists.SortBy(climbers, func(c *adjoint.Climber) float64 { return -c.Value })
		climbers = lists.First(climbers, max(len(climbers)/search.Culling, 2))
	}
	return climbers[0]
}

func newStress(ctx context.Context, task *search.Task, run *adjoint.Run) Stress {
	slack := -slackGoal(task).Value(run)
	if math.IsInf(slack, 0) {
		slack = math.NaN()
	}
	w := &proofs.Witness{
		Claim:     proofs.Unproved,
		Problem:   task.Problem,
		Stepsizes: slices.Clone(task.Base),
		Start:     slices.Clone(run.X(0)),
		Schedule:  reference.RecordMoves(task.Problem, run.Moves, task.Order),
	}
	return Stress{Run: w, Slack: slack, Stopped: ctx.Err() != nil}
}
