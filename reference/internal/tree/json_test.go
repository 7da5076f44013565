package tree

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// plain returns what encoding/json makes of the same value.
func plain(n *Node) any {
	switch n.Kind {
	case Number:
		return n.Number
	case String:
		return n.Text
	case Object:
		object := map[string]any{}
		for _, item := range n.Items {
			object[item.Key] = plain(item)
		}
		return object
	case List:
		list := []any{}
		for _, value := range n.Numbers {
			list = append(list, value)
		}
		for _, item := range n.Items {
			list = append(list, plain(item))
		}
		return list
	}
	return map[string]any{"true": true, "false": false}[n.Text]
}

// FuzzJSON holds the parser to encoding/json on all that is valid JSON.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a": [1, -0, 2.5e-3, 1E400], "b": {}}`, `[1, "x\"\u00e9\\", null, 2, [true, false], []]`,
		"{\n\"a\" :\t[ 0.1 , 123456789012345678901234567890 ]\r\n}", `[Infinity]`, `{"a": 1, "a": 2}`, `[1,]`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := ParseJSON(data)
		var want any
		switch {
		case json.Unmarshal(data, &want) != nil:
		case errors.Is(err, ErrJSON):
			t.Errorf("valid JSON was refused: %v", err)
		case err == nil && !cmp.Equal(want, plain(got)):
			t.Error(cmp.Diff(want, plain(got)))
		}
	})
}
