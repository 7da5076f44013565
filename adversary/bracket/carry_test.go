package bracket

import (
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

const triple = `"Q": [[7, 6, 6], [6, 7, 6], [6, 6, 7]]`

func parse(t *testing.T, keys string) *reference.Problem {
	t.Helper()
	p, err := problemfile.Parse("problem", []byte("{"+keys+"}"))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPreviousEndsAreKeptOnlyWhereTheyHold(t *testing.T) {
	options := Options{Direction: []float64{1, 1, 1}, SkipDescent: true, SkipSimulations: true, Effort: 0.05}
	previous, err := Find(t.Context(), parse(t, triple+`, "delays": 2`), options)
	if err != nil || previous.Convergence.Random != 0 {
		t.Fatal(previous, err)
	}
	options.Previous = &previous
	for _, c := range []struct {
		keys         string
		direction    []float64
		safe, broken bool
	}{
		{keys: `"delays": 0`, direction: options.Direction, safe: true},
		{keys: `"delays": 2`, direction: options.Direction, safe: true, broken: true},
		{keys: `"delays": 5`, direction: options.Direction, broken: true},
		{keys: `"delays": 5, "jitter": 0`, direction: options.Direction},
		{keys: `"delays": 2`, direction: []float64{2, 2, 2}},
	} {
		var r Result
		options.Direction = c.direction
		r.keepPrevious(t.Context(), parse(t, triple+", "+c.keys), options)
		safe, broken := r.Convergence.Safe.Certificate != nil, r.Convergence.Broken.Witness != nil
		if safe != c.safe || broken != c.broken {
			t.Errorf("%+v: kept the certificate: %v, and the witness: %v", c, safe, broken)
		}
	}
}
