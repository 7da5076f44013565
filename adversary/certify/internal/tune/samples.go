package tune

import (
	"context"
	"math"
	"slices"
)

// leastLevel keeps the stepsizes finite where every multiple of them is safe.
const leastLevel = 1e-6

// Frequencies are spaced in units of 1/D for the longest delay D, over which the phase turns.
const (
	sampleSpacing = 0.7 // until that is less than sampleGrowth times the frequency
	sampleGrowth  = 0.35
	probeSpacing  = 0.2 // between samples, with at most mostProbes to a gap
	mostProbes    = 12
)

func (m *model) firstSamples() (samples []*sample) {
	spacing := sampleSpacing / (m.longest + 1)
	for omega := 0.0; omega < math.Pi-spacing/2 && m.longest > 0; omega += max(spacing, sampleGrowth*omega) {
		samples = append(samples, m.sampleAt(omega))
	}
	if m.decay > 0 { // the slow modes rule at 0, and leave the other low frequencies to one more sample
		samples = slices.Concat([]*sample{m.sampleAt(0), m.sampleAt(spacing / 4)}, samples[min(1, len(samples)):])
	}
	return append(samples, m.sampleAt(math.Pi))
}

// between lists frequencies that lie between two samples.
func (m *model) between(from, to float64) (samples []*sample) {
	parts := 1 + int(min(math.Ceil((to-from)*(m.longest+1)/probeSpacing-0.5), mostProbes))
	for part := 1; part < parts; part++ {
		samples = append(samples, m.sampleAt(from+(to-from)*float64(part)/float64(parts)))
	}
	return samples
}

// level returns the greatest eigenvalue at the given samples, from above, or
// floor if that is greater. It also returns the sample that has it, or nil.
func (s *smoother) level(ctx context.Context, in *instance, samples []*sample, floor float64) (level float64, highest *sample) {
	const firstRise, riseGrowth = 0.01, 6
	level = floor
	for _, at := range samples {
		n := s.sliceAt(in, at)
		below := func(level float64) bool { return s.factorAt(s.spaces[0].factor, in, n, level) }
		if ctx.Err() != nil || !s.usable(n.response) {
			return math.Inf(1), at
		}
		if below(level) {
			continue
		}
		low := level
		for rise := firstRise; level == low || !below(level); rise *= riseGrowth {
			if low, level = level, level*(1+rise); math.IsInf(level, 0) || ctx.Err() != nil {
				return math.Inf(1), at
			}
		}
		for level > low*(1+s.margin()/4) && ctx.Err() == nil {
			if middle := math.Sqrt(low) * math.Sqrt(level); below(middle) {
				level = middle
			} else {
				low = middle
			}
		}
		highest = at
	}
	return level, highest
}

// measure returns the level of a setting, and adds a sample wherever that is
// higher between two samples than at any.
func (s *smoother) measure(ctx context.Context, now setting, floor float64) float64 {
	in := s.instantiate(now)
	s.scanPhase(in)
	sampled, _ := s.level(ctx, in, s.samples, floor)
	level := sampled
	for k := len(s.samples) - 1; k > 0 && !math.IsInf(sampled, 0); k-- {
		if inside, highest := s.level(ctx, in, s.between(s.samples[k-1].omega, s.samples[k].omega), sampled); highest != nil {
			level, s.samples = max(level, inside), slices.Insert(s.samples, k, highest)
		}
	}
	return level
}

// margin is the share of the level to leave for the proof, whose cost grows as it
// shrinks. It is more where each frequency is costly, and where long lags make many ripples.
func (m *model) margin() float64 {
	const least, perRootCost, perStep, mostSteps, most = 2e-4, 1.7e-6, 1e-5, 400, 0.03
	return min(least+perRootCost*math.Sqrt(m.sampleCost())+perStep*min(float64(slices.Max(m.lags)), mostSteps), most)
}
