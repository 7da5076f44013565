package rate_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func pair(spec reference.Spec) *reference.Problem {
	return fixture.Quadratic([][]float64{{1, -0.5}, {-0.5, 1}}, []float64{1, 0}, spec)
}

func triple(spec reference.Spec) *reference.Problem {
	return fixture.Quadratic([][]float64{{1.125, 1, 1}, {1, 1.125, 1}, {1, 1, 1.125}}, nil, spec)
}

func TestTheEndsMeetAtAKnownRate(t *testing.T) {
	const rho = 0.95
	for name, c := range map[string]struct {
		spec reference.Spec
		// lag and beta give the rate: ρ − 1 + γ − ½γρ^−lag = β(1 − 1/ρ).
		lag, beta float64
	}{
		"a delay":             {spec: reference.Spec{Delay: 4}, lag: 4},
		"no delay":            {},
		"momentum and jitter": {spec: reference.Spec{Delay: 4, Jitter: new(1), Momentum: []float64{0.25}}, lag: 4, beta: 0.25},
	} {
		stepsize := (1 - rho + c.beta*(1-1/rho)) / (1 - 0.5*math.Pow(rho, -c.lag))
		r := fixture.Must(rate.Find(t.Context(), pair(c.spec), []float64{stepsize, stepsize}, rate.Options{}))
		most, least, known := rate.Tenfold(r.Guarantee.Rate), rate.Tenfold(r.Finding.Rate), rate.Tenfold(rho)
		if least > known || least < 0.999*known || most < known || most > 1.05*known {
			t.Errorf("%s: got %v to %v steps, want %v", name, least, most, known)
		}
		if r.Fresh > r.Random*1.001 || r.Random > rho*1.001 {
			t.Errorf("%s: fresh reads give %v, and random delays %v", name, r.Fresh, r.Random)
		}
	}
}

// At this effort, a chain is as hard for conjugate gradients as a large grid is at the usual one.
func TestTheEndsMeetOnALongChain(t *testing.T) {
	const n = 500
	q := make([][]float64, n)
	for k := range q {
		q[k] = make([]float64, n)
		q[k][k] = 2
		if k > 0 {
			q[k][k-1], q[k-1][k] = -1, -1
		}
	}
	p := fixture.Quadratic(q, nil, reference.Spec{Delay: 4})
	r := fixture.Must(rate.Find(t.Context(), p, fixture.Must(p.JacobiRule(0.9)), rate.Options{Effort: 0.003}))
	if r.Guarantee == nil || r.Finding == nil || rate.Tenfold(r.Guarantee.Rate) > 1.01*rate.Tenfold(r.Finding.Rate) {
		t.Errorf("got %+v and %+v, with %q", r.Guarantee, r.Finding, r.Notes)
	}
}

// The threshold is under scale 1.834. Constant ages take fewer than 200 steps at 1.83.
func TestNearTheThresholdTheSlowestScheduleOscillates(t *testing.T) {
	p := triple(reference.Spec{Delay: 3})
	r := fixture.Must(rate.Find(t.Context(), p, p.LocalRule(1.83), rate.Options{Effort: 0.2}))
	if r.Finding == nil || r.Finding.Claim != proofs.Slow || len(r.Witness.Schedule.Ages) == 1 || rate.Tenfold(r.Finding.Rate) < 1000 {
		t.Errorf("got %+v, with %q", r.Finding, r.Notes)
	}
}

func TestAMissingEndIsExplained(t *testing.T) {
	box := reference.Box{Lower: []float64{-9}, Upper: []float64{9}}
	for name, c := range map[string]struct {
		p               *reference.Problem
		atMost, atLeast bool
		note            string
	}{
		"a box":        {p: pair(reference.Spec{Delay: 1, Sets: []reference.Set{box, box}}), atMost: true, note: "The true rate may be faster"},
		"l1":           {p: pair(reference.Spec{Delay: 1, L1: []float64{0.1}}), atMost: true, note: "The true rate may be faster"},
		"a singular Q": {p: fixture.Quadratic([][]float64{{1, -1}, {-1, 1}}, nil, reference.Spec{Delay: 1}), atLeast: true, note: "strongly convex"},
		"open gaps":    {p: pair(reference.Spec{Threads: 1}), atLeast: true, note: "longer rests"},
		"random draws": {p: pair(reference.Spec{Threads: 1, Draw: reference.RandomDraw}), note: "drawn at random"},
	} {
		r := fixture.Must(rate.Find(t.Context(), c.p, c.p.LocalRule(0.25), rate.Options{Effort: 0.1}))
		if (r.Guarantee != nil) != c.atMost || (r.Finding != nil) != c.atLeast || !strings.Contains(strings.Join(r.Notes, " "), c.note) {
			t.Errorf("%s: got %+v and %+v, with %q", name, r.Guarantee, r.Finding, r.Notes)
		}
	}
}

func TestAStopKeepsWhatIsProved(t *testing.T) {
	p := triple(reference.Spec{Delay: 3})
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	// Past the threshold of the certificates, the last part of the work is a long search.
	stopLate := func(done float64) {
		if done > 0.6 {
			stop()
		}
	}
	r := fixture.Must(rate.Find(ctx, p, p.LocalRule(1.8), rate.Options{Progress: stopLate}))
	if !r.Stopped || r.Finding == nil {
		t.Errorf("got %+v", r)
	}
	if r = fixture.Must(rate.Find(ctx, p, p.LocalRule(1), rate.Options{})); !r.Stopped {
		t.Errorf("after a stop: got %+v", r)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	p, fine := pair(reference.Spec{}), []float64{0.5, 0.5}
	for reason, c := range map[string]struct {
		p         *reference.Problem
		stepsizes []float64
		options   rate.Options
	}{
		"missing":         {stepsizes: fine},
		"positive":        {p: p, stepsizes: []float64{0.5, 0}},
		"effort":          {p: p, stepsizes: fine, options: rate.Options{Effort: -1}},
		"order":           {p: p, stepsizes: fine, options: rate.Options{Order: "lifo"}},
		"unbounded below": {p: fixture.Quadratic([][]float64{{1, 2}, {2, 1}}, nil, reference.Spec{}), stepsizes: fine},
	} {
		if _, err := rate.Find(t.Context(), c.p, c.stepsizes, c.options); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}
