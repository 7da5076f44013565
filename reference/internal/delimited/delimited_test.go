package delimited

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference/internal/array"
)

// parse reads every column of a table that no flag applies to.
func parse(data []byte, shape Shape) (*array.Array, error) {
	t, err := Open(data, shape, nil)
	if err != nil {
		return nil, err
	}
	return t.Read(t.All())
}

func describe(t *array.Array) string { return fmt.Sprint(t.Shape(), " ", t.Values) }

var squares = []string{
	"4,-1.5,0\n-1.5,3,2\n0,2,1000",
	"4, -1.5, 0\n-1.5, 3, 2\n0, 2, 1e3\n",
	"4,\t-1.5,\t0\n-1.5,\t3,\t2\n0,\t2,\t1000\n",
	"4;-1,5;0\n-1,5;3;2\n0;2;1,0E+03",
	"4;-1.5;0;\n-1.5;3;2;\n0;2;1000;",
	"4;-1,5;0\n-1,5;3;2\n0;2;1.000,00",
	"4\t-1,5\t0\t\n-1,5\t3\t2\t\n0\t2\t1000\t\n",
	"   4.0e+00  -1.5   0\n  -1.5\t3 2\n 0 2 1D+03",
	"4 -1,5 0\n-1,5 3 2\n0 2 1000",
	"4 -1.5 0;\n-1.5 3 2;\n0 2 1000",
	"4,-1.5,0;\n-1.5,3,2;\n0,2,1000;",
	"|4|−1.5|0|\n|−1.5|3|2|\n|0|2|1000|",
	`"4","-1,5","0"` + "\n" + `"-1,5","3","2"` + "\n" + `"0","2","1000"`,
	"4,-1.5,0\n-1.5,3,2\n0,2,\"1,000.00\"",
	"4\t-1,5\t0\n-1,5\t3\t2\n0\t2\t1\u00a0000,0",
	"4;-1.5;0\n-1.5;3;2\n0;2;1'000",
	"a,b,c,note\n4,-1.5,0,checked\n-1.5,3,2\n0,2,1000,",
	"2024-01-01,4,-1.5,0\n2024-01-02,-1.5,3,2\n2024-01-03,0,2,1000",
	"sep=;\n4;-1,5;0\n-1,5;3;2\n0;2;1000",
	"# made by hand\n\n4,-1.5,0\n,,\n-1.5,3,2\n% more\n0,2,1000\n,,\n\n",
	"Stiffness; run 7, 2024\n\n4,-1.5,0\n-1.5,3,2\n0,2,1000",
	"Matrix of order 3\nx y z\n4 -1.5 0\n-1.5 3 2\n0 2 1000",
	"Title,,\n\"a, b\",\"say \"\"c\"\"\",d\n4,-1.5,0\n-1.5,3,2\n0,2,1000",
	",,,,\n,4,-1.5,0,\n,-1.5,3,2,\n,0,2,1000,",
	",0,1,2\n0,4,-1.5,0\n1,-1.5,3,2\n2,0,2,1000",
	"\t0\t1\t2\n0\t4\t-1.5\t0\n1\t-1.5\t3\t2\n2\t0\t2\t1000",
	"    0  1  2\n0  4 -1.5 0\n1 -1.5 3 2\n2 0 2 1000",
	"Q,1,2,3\n1,4,-1.5,0\n2,-1.5,3,2\n3,0,2,1000",
	"0,1,2\n4,-1.5,0\n-1.5,3,2\n0,2,1000",
	"1,4,-1.5,0\n2,-1.5,3,2\n3,0,2,1000",
	",a,b,c\na,4,-1.5,0\nb,-1.5,3,2\nc,0,2,1000",
	"bus 1,4,-1.5,0\nbus 2,-1.5,3,2\nbus 3,0,2,1000",
	"id,a,b,c\n10,4,-1.5,0\n20,-1.5,3,2\n30,0,2,1000",
	`"V1" "V2" "V3"` + "\n" + `"1" 4 -1.5 0` + "\n" + `"2" -1.5 3 2` + "\n" + `"3" 0 2 1000`,
}

func TestEverySpellingOfOneMatrix(t *testing.T) {
	for _, input := range squares {
		if got, err := parse([]byte(input), Square); err != nil {
			t.Errorf("%q: %v", input, err)
		} else if describe(got) != "3×3 [4 -1.5 0 -1.5 3 2 0 2 1000]" {
			t.Errorf("%q gave %s", input, describe(got))
		}
	}
}

func TestLabelsAreToldFromData(t *testing.T) {
	for _, test := range []struct {
		shape       Shape
		input, want string
	}{
		{Square, "0,1,2\n1,0,1\n2,1,0", "3×3 [0 1 2 1 0 1 2 1 0]"},
		{Square, "Q\n1 2\n2 5", "2×2 [1 2 2 5]"},
		{Square, "a,1,2\nb,2,5", "2×2 [1 2 2 5]"},
		{Square, "7", "1×1 [7]"},
		{Square, "1,234;0\n0;1", "2×2 [1.234 0 0 1]"},
		{Square, "1,234\t0,5\n0,5\t1", "2×2 [1.234 0.5 0.5 1]"},
		{Vector, "1,2,3", "1×3 [1 2 3]"},
		{Vector, "1,2", "1×2 [1 2]"},
		{Vector, "r,1,2,3", "1×3 [1 2 3]"},
		{Vector, "1\n2\n3", "3×1 [1 2 3]"},
		{Vector, "0,5\n0,25", "2×1 [0.5 0.25]"},
		{Vector, "1,5\n2\n-3,25", "3×1 [1.5 2 -3.25]"},
		{Vector, "r\n1,5\n2,5", "2×1 [1.5 2.5]"},
		{Vector, "agent,r\n1,5\n2,5", "2×1 [5 5]"},
		{Vector, ",0\n0,5\n1,6", "2×1 [5 6]"},
		{Vector, "0,0.5\n1,inf\n2,7", "3×1 [0.5 +Inf 7]"},
		{Vector, "0,1,2,3\n5,6,7,8", "1×4 [5 6 7 8]"},
		{Rectangle, "t,y\n1,5\n2,6\n3,7", "3×2 [1 5 2 6 3 7]"},
		{Rectangle, "0,1,2,3,4\n5,6,7,8,9", "1×5 [5 6 7 8 9]"},
		{Rectangle, "#,u,v\n1,5,6\n2,7,8", "2×2 [5 6 7 8]"},
		{Samples, "5,yes\n6,no\n7,yes", "3×2 [5 1 6 0 7 1]"},
	} {
		if got, err := parse([]byte(test.input), test.shape); err != nil {
			t.Errorf("%q: %v", test.input, err)
		} else if describe(got) != test.want {
			t.Errorf("%q gave %s, want %s", test.input, describe(got), test.want)
		}
	}
}

func TestAmbiguousTables(t *testing.T) {
	for _, test := range []struct {
		shape       Shape
		input, want string
	}{
		{Square, "1,,3\n4,5,6\n7,8,9", "line 1: column 2: the cell is empty"},
		{Square, ",1\n1,2", "line 1: column 1: the cell is empty"},
		{Square, "1\t2\n\t4", "line 2: column 1: the cell is empty"},
		{Square, "1\n2 3\n4 5 6", "line 1: it has 1 cells, but line 3 has 3"},
		{Square, "1,2\n3,NaN", "line 2: column 2: the value is NaN"},
		{Square, "1+2i,0\n0,1", "complex values"},
		{Square, " (1.0e+00+2.0e+00j) (0+0j)\n (0+0j) (1+0j)", "complex values"},
		{Square, "1,234\t1\n1\t1", "thousands separator"},
		{Square, "1.234;0,5\n0,5;1", "thousands separator"},
		{Square, "a,b\nc,d", "expected a table of numbers"},
		{Square, "1,2\n3,4\nSource: me", "line 3"},
		{Rectangle, "1,x,3\n4,5,6", `line 1: column 2: "x" is not a number`},
		{Rectangle, "1,x\n4,5", `line 1: column 2: "x" is not a number`},
		{Rectangle, "NA,NA\n4,5", `line 1: column 1: "NA" is not a number`},
		{Rectangle, "#DIV/0!,2\n4,5", `line 1: column 1: "#DIV/0!" is not a number`},
		{Rectangle, "u,v,y\n1,2,\n4,5,", "line 2: column 3: the cell is empty"},
		{Rectangle, "0,1,2\n4,5,6", "may be a header or data"},
		{Rectangle, "1,1e999", "too large"},
		{Rectangle, "1 234\t5\n2 345\t6", `"1 234" is not a number`},
		{Rectangle, "5%,1/2\n1,2", `"5%" is not a number`},
		{Vector, "r\n０．５\n1", "line 2: column 1"},
		{Vector, "r\nabout 0.5\n1", `line 2: "about 0.5" is not a number`},
		{Vector, "r\n\"\"\n1", "line 2: the cell is empty"},
		{Vector, "r\n1\n\"\"", "line 3: the cell is empty"},
		{Vector, "1\n\"\"\nr\n2", "line 2: the cell is empty"},
		{Vector, "Title\n0,5\n1,6\n2,7", "decimal comma or a row of two"},
		{Vector, "0,5\n1,5", "decimal comma or a row of two"},
	} {
		if got, err := parse([]byte(test.input), test.shape); err == nil {
			t.Errorf("%q gave %s, want an error", test.input, describe(got))
		} else if !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %q, want %q", test.input, err, test.want)
		}
	}
}

func TestNames(t *testing.T) {
	got, err := parse([]byte("Title\n,u,\"v, w\"\n0,1,2"), Rectangle)
	if err != nil || !slices.Equal(got.Names, []string{"u", "v, w"}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzParse(f *testing.F) {
	for k, seed := range squares {
		f.Add([]byte(seed), uint8(k))
	}
	f.Fuzz(func(t *testing.T, data []byte, shape uint8) {
		got, err := parse(data, Shape(shape%4))
		if err != nil {
			return
		}
		if got.IsEmpty() || len(got.Values) != got.Rows*got.Columns || len(got.Values) > len(data) ||
			got.Names != nil && len(got.Names) != got.Columns {
			t.Errorf("inconsistent table %+v", got)
		}
	})
}

func TestAnEmptyCellUnderATitle(t *testing.T) {
	got, err := parse([]byte("Report\n\"\"\nstepsize\n0.5\n0.25\n"), Vector)
	if err != nil || !slices.Equal(got.Values, []float64{0.5, 0.25}) {
		t.Errorf("got %+v, %v", got, err)
	}
}
