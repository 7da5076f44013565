package matrixmarket

import (
	"fmt"
	"strings"
	"testing"
)

const banner = "%%MatrixMarket matrix "

var valid = map[string]string{
	banner + "coordinate real general\n2 3 3\n1 3 .45\n2 1 1.5D+02\n2 1 -1.":              "[[0 0 0.45] [149 0 0]]",
	banner + "coordinate integer symmetric\n%\n\n2 2 2\n\n1 1 3\n% note\n2 1 -4 % here\n": "[[3 -4] [-4 0]]",
	banner + "coordinate real symmetric\n2 2 1\n1 2 5":                                    "[[0 5] [5 0]]",
	banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2":                              "[[0 1] [1 1]]",
	banner + "coordinate real general\n1 2 0":                                             "[[0 0]]",
	banner + "array real general\n2 3\n1\n2\n3\n4\n5\n6":                                  "[[1 3 5] [2 4 6]]",
	banner + "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6":                                "[[1 2 3] [2 4 5] [3 5 6]]",
	banner + "array real skew-symmetric\n3 3\n1\n2\n3":                                    "[[0 -1 -2] [1 0 -3] [2 3 0]]",
	"\n  %MATRIXMARKET Matrix COORDINATE Real General\n1\t1\t1\n1.0e+00 1 2":              "[[2]]",
}

func TestValid(t *testing.T) {
	for input, want := range valid {
		a, err := Parse([]byte(input))
		if err != nil || !Detect([]byte(input)) {
			t.Fatalf("%q: %v", input, err)
		}
		if m, err := a.Matrix(); err != nil || fmt.Sprint(m.Dense()) != want {
			t.Errorf("%q gave %v, %v, want %s", input, m, err, want)
		}
	}
}

func TestInvalid(t *testing.T) {
	for input, want := range map[string]string{
		"coordinate real":                                "line 1: the banner is incomplete",
		"coordinate real symetric":                       `line 1: the banner has "symetric"`,
		"coordinate complex general":                     "complex values",
		"array pattern general":                          "both array and pattern",
		"coordinate real general":                        "ends before",
		"coordinate real general\n2 2":                   "line 2: expected the numbers of rows, columns and entries",
		"coordinate real general\n2 -2 1":                `line 2: expected the numbers of rows, columns and entries, but "-2"`,
		"coordinate real symmetric\n2 3 0":               "cannot be 2×3",
		"coordinate real general\n2 2 2\n1 1 1":          "declares 2 entries but holds 1",
		"coordinate real general\n2 2 1\n1 1 1\n2 2 1":   "line 4: there are more entries",
		"coordinate real general\n2 2 1\n0 1 1":          "line 3: row 0, column 1 is outside",
		"coordinate real general\n2 2 1\n1 1 1 0":        "line 3: expected a row, a column and a value",
		"coordinate real general\n2 2 1\n1 1 1,5":        `line 3: "1,5" is not a number`,
		"coordinate real general\n2 2 1\n1 1 nan":        "line 3: the value is NaN",
		"coordinate pattern general\n2 2 1\n1 1 7":       "banner says pattern",
		"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1": "both (2, 1) and (1, 2) are listed",
		"coordinate real skew-symmetric\n2 2 1\n1 1 1":   "diagonal",
	} {
		if _, err := Parse([]byte(banner + input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for seed := range valid {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := Parse(data)
		if err != nil {
			return
		}
		for _, e := range a.Entries {
			if e.Row < 0 || e.Row >= a.Rows || e.Column < 0 || e.Column >= a.Columns {
				t.Fatalf("%v is outside the %s matrix", e, a.Shape())
			}
		}
	})
}
