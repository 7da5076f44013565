package schema

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/internal/limits"
)

// Marshal returns a problem as one line of JSON that [Problem] reads back bit for bit.
func Marshal(p *reference.Problem) ([]byte, error) { return Embed(nil, p, nil) }

// Embed is [Marshal] between two texts. Q or A can be most of memory, so it
// measures that matrix first, and then makes just one copy of its text.
func Embed(before []byte, p *reference.Problem, after []byte) ([]byte, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	var file problemJSON
	// setObjective and setSets refuse what is the user's own, and say more about it.
	const written = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws
	if err := written.Check("a problem file", p.Features()); err != nil {
		return nil, err
	}
	spec := p.Spec()
	if err := errors.Join(file.setObjective(spec.Objective), file.setSets(p), checkHistory(p), checkCouplings(spec, false)); err != nil {
		return nil, err
	}
	if p.Agents() != p.Dim() {
		file.Blocks = spec.Blocks
	}
	file.Delays = json.RawMessage(strconv.Itoa(spec.Delay))
	if spec.Delays != nil {
		file.Delays = matrixJSON{Matrix: spec.Delays}
	}
	if spec.Threads != 0 || slices.Max(spec.Gaps) > 0 { // beside threads, no gaps are not gaps of 0
		file.Gaps = spec.Gaps
	}
	file.L1, file.OwnDelay, file.Threads, file.Start = spec.L1, spec.OwnDelays, spec.Threads, spec.Start
	file.Momentum, file.Draw = spec.Momentum, spec.Draw
	if spec.Jitters != nil {
		file.Jitter = matrixJSON{Matrix: spec.Jitters, sparse: p.Agents() == 3} // three rows could pass for edges
	} else if spec.Jitter != nil {
		file.Jitter = json.RawMessage(strconv.Itoa(*spec.Jitter))
	}
	rest, err := json.Marshal(file)
	head := fmt.Sprintf(`{"objective":%q,%q:`, file.objective, file.matrixKey)
	size := len(before) + len(head) + len(rest) + len(after)
	if err := cmp.Or(err, file.matrix.write(func(part []byte) { size += len(part) })); err != nil {
		return nil, err
	}
	out := append(append(make([]byte, 0, size), before...), head...)
	err = file.matrix.write(func(part []byte) { out = append(out, part...) })
	rest[0] = ',' // its keys continue the object
	return append(append(out, rest...), after...), err
}

type problemJSON struct {
	objective, matrixKey string
	matrix               matrixJSON

	R        []float64      `json:"r,omitempty"`
	B        []float64      `json:"b,omitempty"`
	Ridge    *float64       `json:"ridge,omitempty"`
	Mean     bool           `json:"mean,omitempty"`
	L1       []float64      `json:"l1,omitempty"`
	Blocks   []int          `json:"blocks,omitempty"`
	Lower    numbersJSON    `json:"lower,omitempty"`
	Upper    numbersJSON    `json:"upper,omitempty"`
	Sets     []setJSON      `json:"sets,omitempty"`
	Delays   json.Marshaler `json:"delays"`
	OwnDelay []int          `json:"own_delay,omitempty"`
	Threads  int            `json:"threads,omitempty"`
	Gaps     []int          `json:"gaps,omitempty"`
	Momentum []float64      `json:"momentum,omitempty"`
	Jitter   json.Marshaler `json:"jitter,omitempty"`
	Draw     reference.Draw `json:"draw,omitempty"`
	Start    []float64      `json:"start,omitempty"`
}

type matrixJSON struct {
	*reference.Matrix
	sparse bool // write it so, however small it is
}

const alwaysDense = 10_000

func (m matrixJSON) MarshalJSON() (data []byte, err error) {
	err = m.write(func(part []byte) { data = append(data, part...) })
	return data, err
}

// write emits the JSON in parts of at most a row, which are valid only during the call.
func (m matrixJSON) write(emit func(part []byte)) error {
	rows, columns := m.Dims()
	count := m.Nonzeros()
	if err := limits.Sparse(rows, columns, count); err != nil {
		return err
	}
	var part []byte
	// list emits a key and a list. Each number or row in it is appended after a comma.
	list := func(key string, appendRow func(i int, places []int, values []float64)) {
		emit([]byte(key + "["))
		skip := 1 // the first comma
		for i := range rows {
			places, values := m.Row(i)
			part = part[:0]
			if appendRow(i, places, values); len(part) > 0 {
				emit(part[skip:])
				skip = 0
			}
		}
		emit([]byte("]"))
	}
	if !m.sparse && int64(rows)*int64(columns) <= int64(max(alwaysDense, min(3*count, limits.Entries))) {
		row := make([]float64, columns)
		list("", func(_ int, places []int, values []float64) {
			clear(row)
			for k, j := range places {
				row[j] = values[k]
			}
			part = append(append(append(part, ",["...), joined(row)...), ']')
		})
		return nil
	}
	list(fmt.Sprintf(`{"shape":[%d,%d],"rows":`, rows, columns), func(i int, places []int, _ []float64) {
		for range places {
			part = strconv.AppendInt(append(part, ','), int64(i), 10)
		}
	})
	list(`,"columns":`, func(_ int, places []int, _ []float64) {
		for _, j := range places {
			part = strconv.AppendInt(append(part, ','), int64(j), 10)
		}
	})
	list(`,"values":`, func(_ int, _ []int, values []float64) {
		if len(values) > 0 {
			part = append(append(part, ','), joined(values)...)
		}
	})
	emit([]byte("}"))
	return nil
}

// joined returns a matrix's entries as encoding/json writes them, with commas between.
func joined(values []float64) []byte {
	list, _ := json.Marshal(values) // they are finite
	return list[1 : len(list)-1]
}

func (file *problemJSON) setObjective(objective reference.Objective) error {
	described := reference.Describe(objective)
	if f := described.Quadratic; f != nil {
		file.objective, file.matrixKey, file.matrix, file.R = Quadratic, "Q", matrixJSON{Matrix: f.Q()}, f.R()
		return nil
	}
	if f := described.Regression; f != nil {
		file.objective, file.matrixKey, file.matrix, file.B, file.Ridge = string(f.Loss()), "A", matrixJSON{Matrix: f.A()}, f.B(), new(f.Ridge())
		file.Mean = f.Weight() != 1
		return nil
	}
	return fmt.Errorf("the objective is a user-defined %T, which a file cannot hold", objective)
}
