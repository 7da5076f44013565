package certify_test

import (
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference/problemfile"
)

// A target is the least scale that must be proved on a benchmark case.
type target struct {
	name  string
	scale float64
}

var (
	smallTargets = []target{
		{"pair", 3.666}, {"triple-1", 1.49}, {"triple-3", 0.95 * 1.719}, {"clique-20", 1.42}, {"gram-20", 0.95 * 1.991},
		{"LFAT5", 0.95 * 2.28}, {"nos4", 0.95 * 2.033}, {"bcsstk03", 0.95 * 2.058}, {"gram-20-box", 0.95 * 1.991},
		{"nos4-obstacle", 0.95 * 2.033}, {"lasso-16", 0.95 * 1.468}, {"heart-logistic", 0.95 * 1.624},
		{"indefinite-20", 0.95 * 1.67}, {"spar020", 0.95 * 1.794},
	}
	largeTargets = []target{
		{"gram-100", 1.942}, {"lund_a", 0.95 * 2.34}, {"nos5", 0.95 * 2.154}, {"1138_bus", 1.158}, {"bcsstk13", 1.374},
	}
)

func (c target) check(t testing.TB) float64 {
	got, descent := largestSafe(t, fixture.Case(t, c.name), certify.Options{})
	t.Logf("convergence at %v by %s, descent at %v by %s", got.Scale, got.Certificate.Kind, descent.Scale, descent.Certificate.Kind)
	if got.Scale < c.scale {
		t.Errorf("proved %v, want at least %v", got.Scale, c.scale)
	}
	return got.Scale
}

func TestSmallCasesReachTheirTargets(t *testing.T) {
	for _, c := range smallTargets {
		t.Run(c.name, func(t *testing.T) { c.check(t) })
	}
}

func BenchmarkLargestSafe(b *testing.B) {
	for _, c := range largeTargets {
		b.Run(c.name, func(b *testing.B) {
			for range b.N {
				b.ReportMetric(c.check(b), "scale")
			}
		})
	}
}

func BenchmarkRecommend(b *testing.B) {
	for _, c := range []struct {
		name  string
		delay int
		ratio float64
	}{{"1138_bus", 8, 8}, {"494_bus", 8, 8}, {"gr_30_30", 4, 4.5}} {
		b.Run(c.name, func(b *testing.B) {
			p := fixture.Corpus(b, "data/matrices/"+c.name+".mtx", problemfile.Options{Delay: &c.delay})
			for range b.N {
				r := fixture.Must(certify.Recommend(b.Context(), p, certify.Options{}))
				b.ReportMetric(medianRatio(r.Certificate), "median-ratio")
				b.ReportMetric(r.TailGain, "tail-gain")
				if medianRatio(r.Certificate) < c.ratio {
					b.Errorf("the median stepsize is %v times the local rule's, want %v", medianRatio(r.Certificate), c.ratio)
				}
			}
		})
	}
}
