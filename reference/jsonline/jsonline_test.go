package jsonline

import (
	"errors"
	"strings"
	"testing"
)

// keysOf lists the keys of a line, and skips their values.
func keysOf(line string) (string, error) {
	var s Scanner
	var keys []string
	err := s.Line([]byte(line), func(key []byte) error {
		keys = append(keys, string(key))
		return s.Skip()
	})
	return strings.Join(keys, " "), err
}

func TestEveryBeginningOfALineIsCutShort(t *testing.T) {
	const line = `{"\u0061": [1, -2e-3, "]}\"", {"b": null}], "é": true, "c": NaN, "d": "x\\", "e": 12}`
	if keys, err := keysOf(line); err != nil || keys != "a é c d e" {
		t.Fatalf("got %q, %v", keys, err)
	}
	for end := range len(line) {
		if _, err := keysOf(line[:end]); !errors.Is(err, ErrCutShort) {
			t.Errorf("%s: got %v", line[:end], err)
		}
	}
}

func TestAWrongLineIsNotCutShort(t *testing.T) {
	for line, want := range map[string]string{
		`done`:                    `column 1: not valid JSON: expected an object, but found "done"`,
		`{"a": 1 "b": 2}`:         "column 9: not valid JSON: expected a comma or }",
		`{"a": 1} {"a": 2}`:       "column 10: not valid JSON: expected the end of the line",
		`{"a": tru}`:              "expected a value",
		`{"at":12{"a":1,"b":2}`:   `"12{\"a\":1" is not a value`,
		`{"at": [12:30], "a": 1}`: "is not a value",
	} {
		if _, err := keysOf(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}
