package conform

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// A decimal is always written with a point or an exponent, so that languages
// that infer an array's type do not make it one of integers.
type decimal float64

func (d decimal) MarshalJSON() ([]byte, error) {
	text := strconv.AppendFloat(nil, float64(d), 'g', -1, 64)
	if !bytes.ContainsAny(text, ".e") {
		text = append(text, ".0"...)
	}
	return text, nil
}

func decimals(values []float64) []decimal {
	converted := make([]decimal, len(values))
	for k, value := range values {
		converted[k] = decimal(value)
	}
	return converted
}

// request returns the line that asks for a recorded case.
func request(c Case) ([]byte, error) {
	problem, err := asSent(c.Problem)
	if err != nil {
		return nil, err
	}
	var line struct {
		Problem   json.RawMessage    `json:"problem"`
		Stepsizes []decimal          `json:"stepsizes"`
		Start     []decimal          `json:"start"`
		Schedule  reference.Recorded `json:"schedule"`
		Steps     int                `json:"steps"`
	}
	if line.Problem, err = problemfile.Marshal(problem); err != nil {
		return nil, err
	}
	line.Stepsizes, line.Start, line.Steps = decimals(c.Stepsizes), decimals(c.Start), c.Steps
	// Every list is spelled out, so that none is null or absent.
	s := c.schedule()
	line.Schedule.Links = append([][2]int{}, s.Links...)
	for t, ages := range s.Ages {
		idle := []int{}
		if len(s.Idle) > 0 {
			idle = append(idle, s.Idle[t]...)
		}
		line.Schedule.Ages = append(line.Schedule.Ages, append([]int{}, ages...))
		line.Schedule.Idle = append(line.Schedule.Idle, idle)
	}
	text, err := json.Marshal(line)
	return append(text, '\n'), err
}

// A delay that is one number is spelled out as a matrix for up to this many agents.
const mostSpelledOut = 100

// asSent returns p with its delays as a matrix, and with no start of its own.
func asSent(p *reference.Problem) (sent *reference.Problem, err error) {
	spec, agents := p.Spec(), p.Agents()
	if spec.Start = nil; spec.Delays == nil && agents <= mostSpelledOut {
		delays := draft.Table[float64](agents, agents)
		for i, row := range delays {
			for j := range row {
				if i != j {
					row[j] = float64(p.Delay(i, j))
				}
			}
		}
		if spec.Delays, err = reference.DenseMatrix(delays); err != nil {
			return nil, err
		}
	}
	return reference.NewProblem(spec)
}

// notFinite matches how Python, C and MATLAB print numbers that JSON cannot hold.
var notFinite = regexp.MustCompile(`(?i)([\[,]\s*)[-+]?(nan(\(\w*\))?|inf(inity)?)\b\)?`)

// An entry is a number of an answer. Null stands for one that is not finite.
type entry float64

func (e *entry) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	if string(text) == "null" {
		value = math.NaN()
	} else if err != nil && !errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%.40s is not a number", text)
	}
	*e = entry(value)
	return nil
}

// A row is one iterate. A bare number is a row of one, as MATLAB writes it.
type row []entry

func (r *row) UnmarshalJSON(text []byte) error {
	if text[0] == '[' {
		return json.Unmarshal(text, (*[]entry)(r))
	}
	*r = make(row, 1)
	return (*r)[0].UnmarshalJSON(text)
}

// parseAnswer reads {"x": [x(0), …, x(T)]}, and ignores other keys.
func parseAnswer(line []byte) ([][]float64, error) {
	if !json.Valid(line) {
		line = notFinite.ReplaceAll(line, []byte("${1}null"))
	}
	if !json.Valid(line) {
		return nil, errors.New("it is not one whole JSON value")
	}
	var answer map[string]json.RawMessage
	if json.Unmarshal(line, &answer) != nil || !bytes.HasPrefix(answer["x"], []byte("[")) {
		return nil, errors.New(`it is not an object with a list under the key "x"`)
	}
	var rows []row
	if err := json.Unmarshal(answer["x"], &rows); err != nil {
		return nil, err
	}
	iterates := make([][]float64, len(rows))
	for t, entries := range rows {
		for _, value := range entries {
			iterates[t] = append(iterates[t], float64(value))
		}
	}
	return iterates, nil
}
