package schema

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"

	"example.com/stalemate/reference"
)

type (
	// A setJSON is one agent's set.
	setJSON     map[string]json.Marshaler
	numberJSON  float64
	numbersJSON []float64
)

func (set setJSON) MarshalJSON() ([]byte, error) { return json.Marshal(map[string]json.Marshaler(set)) }

func (x numberJSON) MarshalJSON() ([]byte, error) { return json.Marshal(float64(x)) }

// MarshalJSON writes an infinity in quotes, since JSON has none.
func (numbers numbersJSON) MarshalJSON() ([]byte, error) {
	values := make([]json.Token, len(numbers))
	for k, x := range numbers {
		switch values[k] = x; {
		case math.IsInf(x, 1):
			values[k] = "inf"
		case math.IsInf(x, -1):
			values[k] = "-inf"
		}
	}
	return json.Marshal(values)
}

// setSets writes lower and upper if they can say it all, and otherwise a list.
func (file *problemJSON) setSets(p *reference.Problem) error {
	if !p.Constrained() {
		return nil
	}
	if box, ok := p.Bounds(); ok {
		file.Lower, file.Upper = box.Lower, box.Upper
		return nil
	}
	for i, set := range p.Spec().Sets {
		written, ok := writeSet(set)
		if !ok {
			return fmt.Errorf("agent %d's set is a user-defined %T, which a file cannot hold", i, set)
		}
		file.Sets = append(file.Sets, written)
	}
	return nil
}

func writeSet(set reference.Set) (written setJSON, ok bool) {
	switch set := set.(type) {
	case reference.Space:
		return setJSON{}, true
	case reference.Box:
		return setJSON{"lower": numbersJSON(set.Lower), "upper": numbersJSON(set.Upper)}, true
	}
	kind, number, vector, ok := reference.KindOf(set)
	if kind.Vector == "" {
		return setJSON{kind.Key: numberJSON(number)}, ok
	}
	return setJSON{kind.Key: parametersJSON{kind, number, vector}}, ok
}

type parametersJSON struct {
	kind   reference.SetKind
	number float64
	vector []float64
}

// MarshalJSON writes the number before the vector, as every release has. A map would sort the keys.
func (p parametersJSON) MarshalJSON() ([]byte, error) {
	object := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "Number", Type: reflect.TypeOf(p.number), Tag: reflect.StructTag(fmt.Sprintf("json:%q", p.kind.Number))},
		{Name: "Vector", Type: reflect.TypeOf(p.vector), Tag: reflect.StructTag(fmt.Sprintf("json:%q", p.kind.Vector+",omitempty"))},
	})).Elem()
	object.Field(0).SetFloat(p.number)
	object.Field(1).Set(reflect.ValueOf(p.vector))
	return json.Marshal(object.Interface())
}
