package proofs_test

import (
	"errors"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference/problemfile"
)

// A sound checker gives no contradiction, so these conclusions are made up.
func TestConsistent(t *testing.T) {
	const (
		pair     = `"Q": [[2, 1], [1, 2]], "r": [-1, -1]`
		squares  = `"objective": "least-squares", "A": [[1, 1], [1, 0], [0, 1]], "delays": 3, "gaps": 1`
		logistic = `{"objective": "logistic", "A": [[1, 2], [3, 1]], "b": [1, -1], "delays": 1`
		usual    = `{` + pair + `, "delays": 3, "gaps": 1}`
		heavy    = `{` + pair + `, "delays": 3, "momentum": 0.5}`
		steady   = `{` + pair + `, "delays": 3, "jitter": 1}`
	)
	for name, c := range map[string]struct {
		safe, broken string
		stepsizes    []float64
		contradicts  bool
	}{
		"the same":                  {usual, usual, []float64{0.5, 0.5}, true},
		"a smaller stepsize":        {usual, usual, []float64{0.5, 0.1}, true},
		"a larger stepsize":         {usual, usual, []float64{0.1, 0.5000000000000001}, false},
		"a faster network":          {usual, `{` + pair + `, "delays": [[0, 3], [2, 0]], "start": [4, 5]}`, []float64{0.5, 0.5}, true},
		"a longer delay":            {usual, `{` + pair + `, "delays": [[0, 4], [0, 0]]}`, []float64{0.5, 0.5}, false},
		"a longer gap":              {usual, `{` + pair + `, "delays": 3, "gaps": [0, 2]}`, []float64{0.5, 0.5}, false},
		"another Q":                 {usual, `{"Q": [[2, 1], [1, 3]], "r": [-1, -1], "delays": 3}`, []float64{0.5, 0.5}, false},
		"fewer threads":             {usual, `{` + pair + `, "delays": 3, "gaps": 1, "threads": 1}`, []float64{0.5, 0.5}, true},
		"more threads":              {`{` + pair + `, "delays": 3, "threads": 1}`, usual, []float64{0.5, 0.5}, false},
		"an own delay":              {usual, `{` + pair + `, "delays": 3, "own_delay": 1}`, []float64{0.5, 0.5}, false},
		"l1":                        {usual, `{` + pair + `, "delays": 3, "l1": 1}`, []float64{0.5, 0.5}, false},
		"logistic and a mean":       {logistic + `}`, logistic + `, "mean": true}`, []float64{0.5, 0.5}, false},
		"momentum":                  {usual, `{` + pair + `, "delays": 3, "momentum": 0.5}`, []float64{0.5, 0.5}, false},
		"less momentum":             {heavy, `{` + pair + `, "delays": 3, "momentum": [0.5, 0.25]}`, []float64{0.5, 0.5}, false},
		"the same momentum":         {heavy, heavy, []float64{0.5, 0.1}, true},
		"less jitter":               {steady, `{` + pair + `, "delays": 2, "jitter": 0}`, []float64{0.5, 0.5}, true},
		"more jitter":               {steady, `{` + pair + `, "delays": 3, "jitter": 2}`, []float64{0.5, 0.5}, false},
		"fresher reads":             {steady, `{` + pair + `, "delays": 1, "jitter": 0}`, []float64{0.5, 0.5}, false},
		"a fresh own read":          {`{` + pair + `, "delays": 0, "own_delay": 2, "jitter": 1}`, `{` + pair + `, "delays": 0}`, []float64{0.5, 0.5}, false},
		"a draw that is not random": {`{` + pair + `, "delays": 3, "threads": 1, "draw": "random"}`, `{` + pair + `, "delays": 3, "threads": 1}`, []float64{0.5, 0.5}, false},
		"a box":                     {usual, `{` + pair + `, "delays": 3, "lower": 0}`, []float64{0.5, 0.5}, false},
		"one block":                 {usual, `{` + pair + `, "delays": 0, "blocks": [2]}`, []float64{0.5}, false},
		"as least squares":          {usual, `{` + squares + `, "b": [1, 0, 0]}`, []float64{0.5, 0.5}, true},
		"other least squares":       {usual, `{` + squares + `, "b": [1, 0, 1]}`, []float64{0.5, 0.5}, false},
		"the same logistic":         {logistic + `}`, logistic + `, "ridge": 0}`, []float64{0.5, 0.5}, true},
		"logistic and a ridge":      {logistic + `}`, logistic + `, "ridge": 1}`, []float64{0.5, 0.5}, false},
	} {
		safe := proofs.Conclusion{Source: "c.json", Stepsizes: []float64{0.5, 0.5}, Safe: true, Convergence: true}
		broken := proofs.Conclusion{Source: "w.json", Stepsizes: c.stepsizes, Convergence: true, Descent: true}
		var safeErr, brokenErr error
		safe.Problem, safeErr = problemfile.Parse(name, []byte(c.safe))
		broken.Problem, brokenErr = problemfile.Parse(name, []byte(c.broken))
		if err := errors.Join(safeErr, brokenErr); err != nil {
			t.Fatal(err)
		}
		if err := proofs.Consistent(t.Context(), broken, safe); errors.Is(err, proofs.ErrContradiction) != c.contradicts {
			t.Errorf("%s: got %v", name, err)
		}

		broken.Convergence = false
		if err := proofs.Consistent(t.Context(), safe, broken); err != nil {
			t.Errorf("%s: a failure of descent contradicts convergence: %v", name, err)
		}
		safe.Descent = true
		err := proofs.Consistent(t.Context(), safe, broken)
		if (err != nil) != c.contradicts || err != nil && !strings.Contains(err.Error(), "descent is proved safe by c.json and broken by w.json") {
			t.Errorf("%s: for descent, got %v", name, err)
		}
	}
}
