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
		{"pair", 0.995 * 11 / 3}, {"triple-1", 0.995 * 1.491}, {"triple-3", 0.95 * 1.651}, {"clique-20", 0.95 * 1.421},
		{"gram-20", 0.95 * 1.854}, {"indefinite-20", 0.95 * 1.228}, {"spar020", 0.95 * 1.567},
		{"LFAT5", 0.9 * 1.561}, {"nos4", 0.9 * 1.587}, {"bcsstk03", 0.9 * 1.331},
	}
	largeTargets = []target{
		{"gram-100", 0.95 * 1.958}, {"lund_a", 0.9 * 1.626}, {"nos5", 0.9 * 1.509}, {"1138_bus", 0.9 * 1.158}, {"bcsstk13", 0.9},
	}
)

func (c target) check(t testing.TB) float64 {
	got, _ := largestSafe(t, fixture.Case(t, c.name), certify.Options{})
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
