package jsonfile_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/reference/jsonfile"
)

type hints struct {
	Table [][]float64 `json:"table"`
	Signs []int8      `json:"signs,omitempty"`
	Next  *hints      `json:"next,omitempty"`
}

type file struct {
	Name  string `json:"name"`
	Exact bool   `json:"exact,omitempty"`
	Pair  [2]int `json:"pair,omitzero"`
	Hints hints  `json:"hints,omitzero"`
}

func TestNestedStructsRoundTrip(t *testing.T) {
	want := file{"a\"]", true, [2]int{-1, 7}, hints{[][]float64{{0.1, 5e-324}, {}}, []int8{-1}, &hints{}}}
	const written = `{
  "name": "a\"]",
  "exact": true,
  "pair": [-1,7],
  "hints": {
    "table": [
      [0.1,5e-324],
      []
    ],
    "signs": [-1],
    "next": {"table":null}
  }
}
`
	if data, err := jsonfile.Encode(want, "hints", "hints.table"); err != nil || string(data) != written {
		t.Errorf("got %s, %v", data, err)
	}
	if got, err := jsonfile.Decode[file]("the file", []byte(written)); err != nil || !cmp.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAProblemIsWrittenInItsPlace(t *testing.T) {
	const sparse = `{"objective":"cauchy","A":{"shape":[4,3000],"rows":[1,1,2],"columns":[0,7,2999],"values":[1e-7,-2,1e+21]},"b":[1,2,3,4],"ridge":0,"delays":1}`
	const written = "{\n  \"before\": null,\n  \"problem\": " + sparse + ",\n  \"after\": 2\n}\n"
	file, err := jsonfile.Decode[struct {
		Before  *hints           `json:"before"`
		Problem jsonfile.Problem `json:"problem"`
		After   int              `json:"after"`
	}]("the file", []byte(written))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := jsonfile.Encode(file); err != nil || string(data) != written {
		t.Errorf("got %s, %v", data, err)
	}
}

func TestFaultsNameThePlace(t *testing.T) {
	for input, want := range map[string]string{
		`7`:                              "line 1: the file is 7, but it must be an object",
		`{}`:                             "name is missing",
		`{"name": null}`:                 "name is null, but it must be a string",
		`{"exact": 1}`:                   "exact is 1, but it must be true or false",
		`{"pair": [1]}`:                  "pair has 1 entries, but it must have 2",
		`{"hints": {"signs": [128]}}`:    "hints.signs[0] is 128",
		`{"hints": {"table": [[NaN]]}}`:  "hints.table[0][0] is NaN, but it must be a finite number",
		"{\"hints\": {\"signs\": [\v]}}": "not valid JSON",
		`{"other": [tru]}`:               "not valid JSON",
		"{\"hints\": {\"next\":\n{\"Table\": []}}}": `line 2: hints.next has the key "Table", which must be written "table"`,
	} {
		if _, err := jsonfile.Decode[file]("the file", []byte(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", input, err, want)
		}
	}
}

func TestUnknownKeysMayHoldAnything(t *testing.T) {
	input := `{"name": "a", "b": {"c": 1e999, "c": ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + `}}`
	if got, err := jsonfile.Decode[file]("the file", []byte(input)); err != nil || got.Name != "a" {
		t.Errorf("got %+v, %v", got, err)
	}
}
