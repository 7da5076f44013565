package conform

import (
	"context"
	"encoding/json"
	"fmt"
	"testing"

	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/reference"
)

func TestRequest(t *testing.T) {
	line, err := request(sampleCase(t))
	want := `{"problem":{"objective":"quadratic","Q":[[2,1],[1,2]],"r":[0,0],"delays":[[0,2],[2,0]],"gaps":[0,1]},` +
		`"stepsizes":[0.25,0.5],"start":[8.0,16.0],"schedule":{"links":[[0,1]],"ages":[[2],[1]],"idle":[[],[1]]},"steps":3}` + "\n"
	if err != nil || string(line) != want {
		t.Errorf("got %s, %v", line, err)
	}
}

// Shrinking must not leave the plain form either.
func TestEveryDefaultRequestIsPlain(t *testing.T) {
	for _, fault := range append(faults.Solvers(), faults.Fault{}) {
		_, _ = Check(t.Context(), func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
			line, _ := request(Case{run, steps})
			var sent struct {
				Problem struct {
					Q                         [][]float64
					Delays                    [][]int
					R, Lower, Upper           []float64
					Blocks, Sets, L1, Threads json.RawMessage
					OwnDelay                  json.RawMessage `json:"own_delay"`
				}
				Schedule reference.Recorded
			}
			err := json.Unmarshal(line, &sent)
			p, s, n := sent.Problem, sent.Schedule, len(run.Start)
			if err != nil || len(p.Q) != n || len(p.Delays) != n || len(p.R) != n || len(p.Lower) != len(p.Upper) ||
				p.Blocks != nil || p.Sets != nil || p.L1 != nil || p.Threads != nil || p.OwnDelay != nil ||
				s.Links == nil || len(s.Idle) != len(s.Ages) || s.Ages[0] == nil || s.Idle[0] == nil {
				t.Fatalf("%v: %s", err, line)
			}
			return fault.Solve(ctx, run, steps)
		}, Options{})
	}
}

func TestParseAnswer(t *testing.T) {
	for line, want := range map[string]string{
		`{"x": [[1, 2], [3e0, -4.5]], "note": "nan"}`: "[[1 2] [3 -4.5]] <nil>",
		`{"x":[1,2]}`: "[[1] [2]] <nil>",
		`{"x": [[NaN, -Infinity, inf, -nan, null, 1e999]]}`: "[[NaN NaN NaN NaN NaN +Inf]] <nil>",
		`{"x": [["1"]]}`: `[] "1" is not a number`,
		`{"x": [[1]`:     "[] it is not one whole JSON value",
		`{"X": [[1]]}`:   `[] it is not an object with a list under the key "x"`,
		`[[1]]`:          `[] it is not an object with a list under the key "x"`,
	} {
		if got := fmt.Sprint(parseAnswer([]byte(line))); got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}
