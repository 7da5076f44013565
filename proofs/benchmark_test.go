package proofs

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// slowClique diverges under its stalest reads at 0.2% past the threshold, which
// for a dense rank-one coupling is near that of Levin and May.
func slowClique(b *testing.B, n, delay int) *Witness {
	random := prooftest.Rand(n)
	spec := reference.Spec{Objective: prooftest.Quadratic(b, prooftest.Clique(n, 0.9), prooftest.Normals(random, n)), Delay: delay}
	w := witness(b, Divergence, spec, 1, prooftest.Normals(random, n), reference.Stalest(), 5*(delay+1))
	// The mean of x follows y(t+1) = (1 − γ)·y(t) − 0.9(n − 1)·γ·y(t − delay).
	low, high := 0.0, 1.0
	y := slices.Repeat([]float64{1}, 200_000)
	for range 24 {
		stepsize := (low + high) / 2
		for t := delay; t+1 < len(y); t++ {
			y[t+1] = (1-stepsize)*y[t] - 0.9*float64(n-1)*stepsize*y[t-delay]
		}
		if math.Abs(y[len(y)-1])+math.Abs(y[len(y)-1-delay]) < 1 {
			low = stepsize
		} else {
			high = stepsize
		}
	}
	scaleBy(w.Stepsizes, 1.002*high)
	return w
}

func bandedDivergence(b *testing.B, n int) *Witness {
	objective := prooftest.Must(reference.NewQuadratic(prooftest.Banded(b, n, 6.5, -4, 1), nil))(b)
	return witness(b, Divergence, reference.Spec{Objective: objective, Delay: 4}, 0.1, prooftest.Normals(prooftest.Rand(1), n), reference.Sawtooth(), 5)
}

// ringDivergence has a singular Q, the Laplacian of a ring, and grows slowly.
func ringDivergence(b *testing.B, n int) *Witness {
	spec := reference.Spec{Objective: laplacian(b, n), Delay: 4}
	return witness(b, Divergence, spec, 0.501, prooftest.Normals(prooftest.Rand(1), n), reference.Stalest(), 1)
}

// blockDivergence has 2,000 states and a complex mode, and its blocks rule out a table.
func blockDivergence(b *testing.B) *Witness {
	return band(b, 400, reference.Spec{Delay: 4, Blocks: slices.Repeat([]int{2}, 200)}, 0.19)
}

func logisticCycle(b *testing.B, rows int) *Witness {
	data := prooftest.Must(reference.DenseMatrix(prooftest.Data(prooftest.Rand(1), 300, 12)))(b)
	f := prooftest.Must(reference.NewRegression(reference.Logistic, data, slices.Repeat([]float64{1, -1}, 150), 1))(b)
	w := witness(b, Cycle, reference.Spec{Objective: f, Delay: 1}, 0.005, make([]float64, 12), reference.Sawtooth(), 2)
	w.Stepsizes[0] = 0.05
	w.Schedule.Ages = slices.Repeat(settled(b, hearAgent0(w)).Schedule.Ages, rows/2)
	return w
}

func longAscent(b *testing.B, steps int) *Witness {
	w := slowClique(b, 20, 20)
	w.Claim, w.Schedule = Ascent, prooftest.Must(reference.Record(w.Problem, reference.Stalest(), steps))(b)
	scaleBy(w.Stepsizes, 2)
	return w
}

func BenchmarkVerify(b *testing.B) {
	for _, c := range []struct {
		name  string
		build func(*testing.B) *Witness
	}{
		{"divergence/dense-3", func(b *testing.B) *Witness { return slowClique(b, 3, 1) }},
		{"divergence/dense-20", func(b *testing.B) *Witness { return slowClique(b, 20, 20) }},
		{"divergence/dense-100", func(b *testing.B) *Witness { return slowClique(b, 100, 8) }},
		{"divergence/banded-100000", func(b *testing.B) *Witness { return bandedDivergence(b, 100_000) }},
		{"divergence/ring-1000", func(b *testing.B) *Witness { return ringDivergence(b, 1000) }},
		{"divergence/blocks-2000-states", blockDivergence},
		{"ascent/dense-20-300-steps", func(b *testing.B) *Witness { return longAscent(b, 300) }},
		{"ascent/dense-20-2000-steps", func(b *testing.B) *Witness { return longAscent(b, 2000) }},
		{"cycle/dense-20-30-rows", func(b *testing.B) *Witness { return boxCycle(b, 20, 30) }},
		{"cycle/dense-20-60-rows", func(b *testing.B) *Witness { return boxCycle(b, 20, 60) }},
		{"cycle/logistic-200-rows", func(b *testing.B) *Witness { return logisticCycle(b, 200) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			w := c.build(b)
			var finding *Finding
			for b.Loop() {
				finding = accepted(b, w, "")
			}
			if finding.Claim == Divergence && !finding.Unbounded {
				b.Error("only growth was proved")
			}
			b.ReportMetric(max(finding.Rate-1, 0), "growth/step")
			b.Log(finding.Statement)
		})
	}
}
