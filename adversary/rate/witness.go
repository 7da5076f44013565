package rate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/slow"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A claim is a little faster than the run was measured to be. Its slack is the share by which
// its decay is greater.
const (
	// exactSlack does where the decay is known to many digits.
	exactSlack = 2e-5
	// The checker places a mode's multiplier to about modeError, which is much of a tiny decay.
	// A proof about the listed run itself is worth a slack of up to listedSlack.
	modeError, listedSlack = 1e-8, 0.01
	// A mode's proof on up to affordableStates states takes about a second.
	affordableStates = 1100
	// A run that is slower than the witness by worthProving is proved too, and one that is
	// slower by evidenceShare and not proved is reported as evidence.
	worthProving, evidenceShare = 0.005, 0.05
)

// retreats are the slacks at which a measured run is offered to the checker, in turn.
var retreats = []float64{0.002, 0.03, 0.3}

// proved returns the run that the witness stands for.
func (l *lowerSide) proved() slow.Run {
	if l.finding == nil {
		return slow.Unmeasured()
	}
	return slow.Run{Decay: -math.Log(l.finding.Rate)}
}

// proveEstimates hands the slowest runs to the checker. The cheapest proof goes first, in case of a stop.
func (l *lowerSide) proveEstimates(ctx context.Context) {
	runs := l.estimates
	l.estimates = nil
	if !stationary.IsLinear(l.problem) {
		return
	}
	// No float64 below 1 is the rate of a run that is slower than this.
	const leastDecay = 1e-15
	runs = slices.DeleteFunc(runs, func(run slow.Run) bool { return run.Decay < leastDecay })
	lists.SortBy(runs, func(run slow.Run) float64 { return run.Decay })
	precise := slices.IndexFunc(runs, func(run slow.Run) bool { return run.Precise })
	if precise >= 0 && runs[precise].SlowerThan(l.proved(), worthProving) {
		l.proveByRayleigh(ctx, runs[precise])
	}
	for _, run := range runs {
		if run.SlowerThan(l.proved(), worthProving) && ctx.Err() == nil {
			l.proveByGuessing(ctx, run)
		}
	}
	if precise >= 0 && l.finding != nil && l.finding.Proof.Rayleigh != nil {
		l.preferListed(ctx, runs[precise])
	}
}

func (l *lowerSide) proveByRayleigh(ctx context.Context, run slow.Run) {
	// The mode is in units of √γ, and the hint in units of γ.
	direction := slices.Clone(run.Mode)
	for k, stepsize := range l.problem.VariableStepsizes(l.stepsizes) {
		direction[k] /= math.Sqrt(stepsize)
	}
	floats.Scale(1/floats.Norm(direction, math.Inf(1)), direction)
	w := l.newClaim(run, run.Decay*(1+exactSlack))
	w.Proof.Rayleigh = &proofs.Rayleigh{Direction: direction}
	_ = l.offer(ctx, w) // the other proofs come next
}

// proveByGuessing leaves the hint to the checker's own guess, and claims less after each refusal.
func (l *lowerSide) proveByGuessing(ctx context.Context, run slow.Run) {
	for _, slack := range retreats {
		claimed := slow.Run{Decay: run.Decay * (1 + max(slack, modeSlack(run.Decay)))}
		if !claimed.SlowerThan(l.proved(), 0) {
			return
		}
		err := l.offer(ctx, l.newClaim(run, claimed.Decay))
		if err == nil {
			l.sharpen(ctx)
		}
		if !errors.Is(err, proofs.ErrUnconfirmed) {
			return
		}
	}
}

// modeSlack is the least slack with which a mode is likely to be proved.
func modeSlack(decay float64) float64 { return min(max(exactSlack, modeError/decay), listedSlack) }

// sharpen raises the claim to the multiplier of its mode, which is more accurate than a run.
func (l *lowerSide) sharpen(ctx context.Context) {
	mode := l.finding.Proof.Mode
	if mode == nil {
		return
	}
	// The constant of the polynomial is the product of its roots.
	decay := -math.Log(math.Abs(mode.Polynomial[0])) / float64(len(mode.Polynomial)*len(l.witness.Schedule.Ages))
	sharper := slow.Run{Decay: decay * (1 + modeSlack(decay))}
	if decay > 0 && sharper.SlowerThan(l.proved(), worthProving) {
		w := *l.witness
		w.Rate = shortRate(sharper.Decay)
		_ = l.offer(ctx, &w) // the claim in hand stands
	}
}

// preferListed trades a Rayleigh quotient for a mode, which is about the listed start too.
func (l *lowerSide) preferListed(ctx context.Context, run slow.Run) {
	states := l.problem.Dim() * (l.problem.LongestDelay()/len(run.Moves) + 1)
	if states > affordableStates || modeError/run.Decay > listedSlack || l.proved().SlowerThan(run, 0) {
		return
	}
	w := l.newClaim(run, run.Decay*(1+modeSlack(run.Decay)))
	finding, err := w.Verify(ctx)
	if err == nil && finding.ListedRun {
		l.keep(w, finding)
	}
}

// offer keeps a witness that the checker accepts. It must claim more than the one in hand.
func (l *lowerSide) offer(ctx context.Context, w *proofs.Witness) error {
	finding, err := w.Verify(ctx)
	if err == nil {
		l.keep(w, finding)
	} else if l.refusal == nil && ctx.Err() == nil {
		l.refusal = err
	}
	return err
}

func (l *lowerSide) keep(w *proofs.Witness, finding *proofs.Finding) {
	w.Proof = finding.Proof
	l.witness, l.finding = w, finding
}

func (l *lowerSide) newWitness(claim proofs.Claim, run slow.Run) *proofs.Witness {
	return &proofs.Witness{
		Claim: claim, Problem: l.problem, Stepsizes: l.stepsizes, Start: l.finder.Start(run.Mode),
		Schedule: reference.RecordMoves(l.problem, run.Moves, l.options.Order),
	}
}

func (l *lowerSide) newClaim(run slow.Run, decay float64) *proofs.Witness {
	w := l.newWitness(proofs.Slow, run)
	w.Rate = shortRate(decay)
	return w
}

// shortRate returns a ρ that is just faster than a decay, and whose distance from 1 or 0 has few digits.
func shortRate(decay float64) float64 {
	const places = 5
	rate := math.Exp(-decay)
	unit := digits.LastPlace(min(rate, -math.Expm1(-decay)), places)
	return digits.Round(math.Floor(rate/unit)*unit, digits.Exact)
}
