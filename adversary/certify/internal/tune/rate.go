package tune

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"example.com/stalemate/proofs"
)

// A decay is −ln ρ. Those outside this range are of no use, or cannot be checked in float64.
const leastDecay, mostDecay = 1e-12, 4

// decayPrecision is the share of a decay to which it is found.
const decayPrecision = 1e-4

// A late stage that raises the decay by less than leastGain of itself is the last.
const leastGain = 0.003

// mostRefits bounds how often a decay is found anew, after frequencies were added between the samples.
const mostRefits = 4

// rateGaps are the gaps of the stages. Each stage makes room at the present rate, and the rate
// then takes that room up, so a gap is worth repeating.
var rateGaps = [...]float64{0.4, 0.16, 0.16, 0.064, 0.064, 0.025, 0.01, 0.004}

// A RateSolution is a floating-point estimate that some multipliers prove a rate.
type RateSolution struct {
	// Decay is −ln ρ.
	Decay float64

	filters *filters
	proof   proofs.Multipliers
}

// At returns the multipliers for a rate, which should be no faster than the solution's.
func (s RateSolution) At(rate float64) proofs.Multipliers {
	proof, f := s.proof, *s.filters
	proof.Rate, f.decay = rate, -math.Log(rate)
	for _, term := range proof.Terms {
		proof.MassAtInfinity += term.Mass * f.massAtInfinity(term.Lag)
	}
	return proof
}

// ErrNoRate reports that the inequality did not hold even at the slowest rate.
var ErrNoRate = errors.New("its inequality was not met at any rate")

// RunRate tunes the multipliers of the fastest rate at the task's stepsizes. The task's Goal is a
// decay that is good enough, or 0. If ctx ends, it returns the best that it has found.
func RunRate(ctx context.Context, task Task) (RateSolution, error) {
	m, err := newModel(task)
	if err != nil {
		return RateSolution{}, err
	}
	m.decay = leastDecay
	s := newSmoother(m)
	now, _ := s.begin(ctx)
	best := RateSolution{filters: m.filters}
	random := rand.New(rand.NewPCG(task.Seed, 0))
	budget, proved := newBudget(task, task.Problem.Dim()), 1-m.margin()
	for stage := 0; ; stage++ {
		gap := rateGaps[min(stage, len(rateGaps)-1)]
		level := s.fitDecay(ctx, now, proved)
		if ctx.Err() != nil || math.IsInf(level, 0) {
			break
		}
		stalled := stage > len(rateGaps)/2 && m.decay > best.Decay && m.decay < best.Decay*(1+leastGain)
		if level <= proved && m.decay > best.Decay {
			best.Decay, best.proof = m.decay, m.solution(now, level).Proof
		}
		hopeless := stage > 0 && level > 1+reach*gap
		if stage == len(rateGaps) || hopeless || stalled || task.Goal > 0 && best.Decay >= task.Goal {
			break
		}
		evaluations := budget.spend(s, len(rateGaps)-stage)
		if evaluations == 0 {
			break
		}
		s.drawProbes(random)
		now = s.descend(ctx, now, level, gap*level, evaluations)
		task.Progress(float64(stage+1) / float64(len(rateGaps)))
	}
	if best.Decay <= leastDecay {
		return RateSolution{}, ErrNoRate
	}
	return best, nil
}

// fitDecay moves to the greatest decay at which a setting's level is at most the wanted one, and
// returns that level. If there is none, it stays at the least decay, and returns the level there.
func (s *smoother) fitDecay(ctx context.Context, now setting, wanted float64) (level float64) {
	s.setDecay(leastDecay)
	if lowest := s.measure(ctx, now, wanted); lowest > wanted {
		return lowest
	}
	in, high := s.instantiate(now), float64(mostDecay)
	for range mostRefits {
		low := leastDecay
		for high > low*(1+decayPrecision) && ctx.Err() == nil {
			s.setDecay(math.Sqrt(low * high))
			if s.holds(in, wanted) {
				low = s.decay
			} else {
				high = s.decay
			}
		}
		s.setDecay(low)
		sampled := len(s.samples)
		s.measure(ctx, now, wanted)
		if len(s.samples) == sampled { // nothing between the samples is higher
			break
		}
	}
	return wanted
}

// holds reports whether the level is below a shift at every sample.
func (s *smoother) holds(in *instance, shift float64) bool {
	for _, at := range s.samples {
		if !s.factorAt(s.spaces[0].factor, in, s.sliceAt(in, at), shift) {
			return false
		}
	}
	return true
}

func (s *smoother) setDecay(decay float64) {
	s.decay = decay
	for k, at := range s.samples {
		s.samples[k] = s.sampleAt(at.omega)
	}
}
