// Package strict reads JSON without the liberties that encoding/json takes: it
// refuses a repeated key, matches keys exactly, and never reads null as 0.
package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Value is one well-formed JSON value, with no space around it. A missing one is nil.
type Value []byte

// Parse checks that data is JSON, in UTF-8 or with a byte-order mark.
func Parse(data []byte) (Value, error) {
	if len(data) > 0 && data[0] >= 0xEF {
		var err error
		if data, _, err = transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data); err != nil {
			return nil, err
		}
	}
	if json.Valid(data) {
		return bytes.TrimSpace(data), nil
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty")
	}
	err := json.Unmarshal(data, &struct{}{})
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("line %d: %w", 1+bytes.Count(data[:max(syntax.Offset-1, 0)], []byte("\n")), err)
	}
	return nil, fmt.Errorf("not valid JSON: %w", err)
}

// Absent reports whether the value is missing or null.
func (v Value) Absent() bool { return v == nil || v[0] == 'n' }

// A Fault is a value that is not what it must be.
type Fault struct{ Place, Cause string }

func (f *Fault) Error() string { return f.Place + " " + f.Cause }

// At puts a place in front of that of a [Fault]. It returns nil for nil.
func At(place string, err error) error {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return &Fault{place + fault.Place, fault.Cause}
	}
	return err
}

func (v Value) mustBe(kind string) error {
	switch {
	case v == nil:
		return &Fault{Cause: "is missing"}
	case v[0] == '[':
		return &Fault{Cause: "is a list, but it must be " + kind}
	case v[0] == '{':
		return &Fault{Cause: "is an object, but it must be " + kind}
	default:
		return &Fault{Cause: fmt.Sprintf("is %.40s, but it must be %s", v, kind)}
	}
}

// parts visits the elements of a list, or the keys and values of an object in turn.
func (v Value) parts(visit func(Value) error) error {
	depth, from := 0, 1
	for at := 1; at < len(v); at++ {
		switch c := v[at]; {
		case c == '"':
			for at++; v[at] != '"'; at++ {
				if v[at] == '\\' {
					at++
				}
			}
		case c == '[' || c == '{':
			depth++
		case depth > 0 && (c == ']' || c == '}'):
			depth--
		case depth == 0 && (c == ',' || c == ':' || at == len(v)-1):
			if part := bytes.TrimSpace(v[from:at]); len(part) > 0 {
				if err := visit(part); err != nil {
					return err
				}
			}
			from = at + 1
		}
	}
	return nil
}

// Object returns an object's values by key. It refuses a key that differs from a
// known one only in case, which would be ignored here and obeyed by laxer readers.
func (v Value) Object(known ...string) (map[string]Value, error) {
	if v == nil || v[0] != '{' {
		return nil, v.mustBe("an object")
	}
	fields := make(map[string]Value)
	var key Value
	return fields, v.parts(func(part Value) error {
		if key == nil {
			key = part
			return nil
		}
		name, err := key.Text()
		if fields[name] != nil {
			return &Fault{Cause: fmt.Sprintf("has the key %.40q twice", name)}
		}
		for _, meant := range known {
			if name != meant && strings.EqualFold(name, meant) {
				return &Fault{Cause: fmt.Sprintf("has the key %q, which must be written %q", name, meant)}
			}
		}
		fields[name], key = part, nil
		return err
	})
}

// List reads each element of a list that has at most limit.
func List[T int | float64 | []int | [2]int](v Value, limit int, read func(Value) (T, error)) ([]T, error) {
	if v == nil || v[0] != '[' {
		return nil, v.mustBe("a list")
	}
	count := 0
	if err := v.parts(func(Value) error {
		if count++; count > limit {
			return &Fault{Cause: fmt.Sprintf("has too many entries: there can be at most %d", limit)}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	list := make([]T, 0, count)
	err := v.parts(func(part Value) error {
		element, err := read(part)
		if err != nil {
			return At(fmt.Sprintf("[%d]", len(list)), err)
		}
		list = append(list, element)
		return nil
	})
	return list, err
}

// Text returns a string.
func (v Value) Text() (string, error) {
	var text string
	if v == nil || v[0] != '"' || json.Unmarshal(v, &text) != nil {
		return "", v.mustBe("a string")
	}
	return text, nil
}

// Float returns the float64 nearest a number.
func (v Value) Float() (float64, error) {
	x, err := strconv.ParseFloat(string(v), 64)
	if err != nil {
		return 0, v.mustBe("a finite number")
	}
	return x, nil
}

// Int returns a whole number, which may be written as 2 or 2.0.
func (v Value) Int() (int, error) {
	if len(v) == 1 {
		return int(v[0] - '0'), nil // only a digit is so short
	}
	x, err := v.Float()
	if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return 0, v.mustBe("a whole number, less than 2^31 in size")
	}
	return int(x), nil
}
