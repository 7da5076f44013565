package problemfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// reading is all that a user is told about a file.
type reading struct {
	problem *reference.Problem
	found   Contents
	notes   string
}

func readWithNotes(path, objective string) (r reading, err error) {
	r.problem, err = Read(path, Options{
		Delay: new(2), Objective: objective,
		Found: func(found Contents) { r.found = found },
		Note:  func(note string) { r.notes += note + "\n" },
	})
	return r, err
}

// numbers gives Q, or A and then b.
func (r reading) numbers() string {
	if f, fromData := r.problem.Objective().(*reference.Regression); fromData {
		return fmt.Sprint(f.A().Dense(), f.B())
	}
	return fmt.Sprint(r.problem.Objective().(*reference.Quadratic).Q().Dense())
}

// wantReading requires each part of want, between " … ", in the numbers, the
// contents or the notes, or in the error if want begins with "refused".
func wantReading(t *testing.T, path, objective, want string) {
	t.Helper()
	r, err := readWithNotes(path, objective)
	got := fmt.Sprint("refused: ", err)
	if err == nil {
		got = fmt.Sprintf("%s\n%v\n%s", r.numbers(), r.found, r.notes)
	}
	for part := range strings.SplitSeq(want, " … ") {
		if !strings.Contains(got, part) || (err != nil) != strings.HasPrefix(want, "refused") {
			contents, _ := os.ReadFile(path)
			t.Errorf("%s\n%.300s\ngot %s\nwant %s", path, contents, got, want)
			return
		}
	}
}

func TestFilesThatUsersMade(t *testing.T) {
	const (
		typed = "[[4.5 1 0] [1 5 -2] [0 -2 6]]"
		six   = "[[1.5 2] [0 -3] [5 0.5] [7 8.5] [0.1 0] [2 2]] [0.5 -1 2 3 4 9.5]"
		named = six + ` … 6 samples of 2 features ("a", "b"), with the target "y"`
		four  = `[[1.5 2 3] [0 -3 1] [5 0.5 2] [7 8.5 4]] [1 0 1 0] … 4 samples of 3 features ("0", "1", "2"), with the target "target"`
	)
	for name, want := range map[string]string{
		"pasted-matlab-scale-factor.txt":     "[[2000.5 1000 0] [1000 3000.2 500] [0 500 4000]] … a 3×3 matrix Q … factor 1.0e+03 … at most 5 digits",
		"matlab-literal.txt":                 typed,
		"numpy-print.txt":                    typed,
		"yaml-1.2-directive.yaml":            "[[2 1] [1 2]]",
		"octave-v7-small-char-matrix.mat":    "[[2 1] [1 2]] … skipped v",
		"octave-v7-small-char-matrix.mat:Q":  "[[2 1] [1 2]]",
		"octave-v7-sparse-logical.mat:Q":     "[[2 1 0] [1 2 1] [0 1 2]]",
		"octave-v7-sparse-logical.mat:links": "[[1 1 0] [1 1 1] [0 1 1]]",
		"unrelated-big-sparse.mat:Q":         "[[4.1 ",
		"unrelated-big-sparse.mat:big":       "refused … 300000×300000",
		"octave-binary.mat":                  "refused … Octave's own binary format … '-v7'",
	} {
		wantReading(t, filepath.Join("testdata/users", name), "", want)
	}
	for name, want := range map[string]string{
		"r-write-table-subset.txt":              named + " … skipped column 1 (an index)",
		"header-plus-units-row.csv":             named + ` … skipped line 2 ("kg,m,s")`,
		"header-with-line-break.csv":            six + ` … ("a (m)", "b (s)"), with the target "y"`,
		"pandas-saved-twice.csv":                named + ` … column 1 (an index), column 2 (an index, "Unnamed: 0")`,
		"pandas-numbered-plus-target.csv":       four,
		"pandas-numbered-plus-target-index.csv": four,
		"pandas-concat-header.csv":              "[0.5 -1 2 3 4 9.5] … 6 samples of 6 features, with the target in the last column … skipped the header on line 1",
		"row-names-with-hash.csv":               `refused … line 4: "#3 c,5,0.5,2"`,
		"first-row-words.csv":                   `refused … line 1 … "missing"`,
		"X-y.npz":                               `6 samples of 3 features, with the target "y" … variable X`,
	} {
		wantReading(t, filepath.Join("testdata/users", name), "least-squares", want)
	}
	if got, err := ReadVector("testdata/users/pasted-matlab-stepsizes.txt"); !slices.Equal(got, []float64{0.00012, 0.00034, 0.00056}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestPastedMatrices(t *testing.T) {
	const q = "[[4.5 1 0] [1 5 -2] [0 -2 6]]"
	for input, want := range map[string]string{
		">> K\nK =\n Columns 1 through 2\n4.5 1\n1 5\n0 -2\n Column 3\n0\n-2\n6\n>> ":                       q + ` … skipped line 1 (">> K")`,
		"K =\n\n 1.0e-01 *\n\n Columns 1 and 2:\n45 10\n10 50\n0 -20\n Column 3:\n0\n-20\n60":               q,
		"K =\n  3×3 single matrix\n4.5 1 0\n1 5 -2\n0 -2 6":                                                 q,
		"% stiffness\nK = [4.5, 1, 0 % first\n 1 5 ...\n -2\n 0 -2 6];":                                     q + " … line 1 … line 2",
		"K = 0.5 * [9 2 0; 2 10 -4; 0 -4 12]'":                                                              q + " … factor 0.5",
		"[[4.5, 1, 0]; [1, 5, -2]; [0, -2, 6]]":                                                             q,
		"Out[3]:\narray([[ 4.5,  1. ,\n  0. ],\n [ 1. ,  5. , -2. ],\n [ 0. , -2. ,  6. ]], dtype=float32)": q,
		"Q = np.array([[np.float64(4.5), 1, 0], [1, 5, -2], [0, -2, 6],])":                                  q,
		"julia> Q\n3×3 SymTridiagonal{Float64, Vector{Float64}}:\n 4.5 1.0 ⋅\n 1.0 5.0 -2.0\n ⋅ -2.0 6.0":   q,
		"Float32[4.5 1.0 0.0; 1.0 5.0 -2.0f0; 0.0 -2.0 6.0]":                                                q,
		"> Q\n [,1] [,2]\n[1,] 4.5 1\n[2,] 1 5\n[3,] 0 -2\n [,3]\n[1,] 0\n[2,] -2\n[3,] 6":                  q,
		" a b\n[1,] 4.5 1\n[2,] 1 5\n[3,] 0 -2\n c\n[1,] 0\n[2,] -2\n[3,] 6":                                q,
		" [,1] [,2] [,3]\na 4.5 1 0\nb 1 5 -2\nc 0 -2 6":                                                    q,
		"3 x 3 sparse Matrix of class \"dgCMatrix\"\n\n[1,] 4.5 1 .\n[2,] 1.0 5 -2\n[3,] . -2 6":            q,
		"K =\n4.5,1,0\n1,5,-2\n0,-2,6":                                                                      q + ` … skipped line 1 ("K =")`,
		"```\n4.5 1 0\n1 5 -2\n0 -2 6\n```":                                                                 q,
		"K =\n\n 0.3333 0.1000\n 0.1000 1.0000\n\n>>":                                                       "[[0.3333 0.1] [0.1 1]] … at most 5 digits",
		"K =\n0 1 2\n4.5 1 0\n1 5 -2\n0 -2 6":                                                               q,
		"Tolerance is 0.5\n4.5 1 0\n1 5 -2\n0 -2 6":                                                         q + " … skipped",
		"3 x 3 matrix\n4.5 1 0\n1 5 -2\n#0 -2 7\n0 -2 6":                                                    q + " … the comment on line 4",
		"[[0.33333333 0.1]\n [0.1 1.]]":                                                                     "at most 8 digits",

		"[[1. 0. 0. ... 0. 0. 0.]\n ...\n [0. 0. 0. ... 0. 0. 1.]]": "refused … line 1: the display leaves out entries",
		"3×3 Matrix{Float64}:\n 1.0 … 0.0\n ⋮ ⋱\n 0.0 … 1.0":        "refused … leaves out entries",
		"   0  ...  9\n0  1  ...  0\n..  ..  ...  ..\n9  0  ...  1": "refused … leaves out entries",
		"[,1]\n[1,] 1\n [ reached getOption(\"max.print\") ]":       "refused … leaves out entries",
		"3×3 Matrix{Float64}:\n 1.0 0.0\n 0.0 1.0":                  "refused … says 3×3, but it holds 2×2",
		"Columns 3 through 4\n1 0\n0 1":                             "refused … column 1 should be next",
		"Columns 1 through 2\n1 0\n0 1\nColumn 3":                   "refused … some columns have",
		"[,1] [,2]\n[1,] 1 0\n[3,] 0 1":                             "refused … row 2 should be next",
		"K =\n1.0e+03 *\n1 0\nM =\n0 1":                             "refused … a second variable",
		"K =\n(1,1) 4\n(2,2) 5":                                     "refused … sparse matrix",
		"K =\n1.0e+03 *\n1.0 + 2.0i":                                "refused … line 3",
		"[1 0; 0 1] / 2":                                            "refused … follows the closing bracket",
		"K = [1 0; 0 1":                                             "refused … closing bracket is missing",
		"[1 0; 0]":                                                  "refused … a row has 1 entries",
		"[1,,0; 0 1]":                                               "refused … an entry is missing",
		"[2 - 1; 0 1]":                                              `refused … "-" is not a number`,
		"[[[1 0] [0 1]]]":                                           "refused … brackets are nested",
		"x 1e3\n1 0\n0 1\n":                                         "refused … line 1",
		"Stiffness (× 10^3)\n\n1,0\n0,1":                            "refused … may be a factor",
		"Common scale factor is 1e-3\n\n1 0\n0 1":                   "refused … may be a factor",
	} {
		wantReading(t, files{"main.txt": input}.write(t), "", want)
	}
}

func TestPastedVectors(t *testing.T) {
	for _, input := range []string{
		"[0.5  0.25 2.  ]", "n = 3\n0.5\n0.25\n2", "array([0.5 , 0.25,\n 2.  ])", "g = [0.5; 0.25; 2];", "g <- c(0.5, 0.25,\n 2)", "[1] 0.50 0.25\n[3] 2.00",
		"3-element Vector{Float64}:\n 0.5\n 0.25\n 2.0", "g =\n1.0e-02 *\nColumns 1 through 2\n50 25\nColumn 3\n200", "\"x\"\n\"7\" 0.5\n\"3\" 0.25\n\"9\" 2",
		"[0.500000000000000000000000 0.250000000000000000000000\n 2.0]",
	} {
		if got, err := ReadVector(files{"main": input}.write(t)); !slices.Equal(got, []float64{0.5, 0.25, 2}) {
			t.Errorf("%q gave %v, %v", input, got, err)
		}
	}
}

func TestTablesOfData(t *testing.T) {
	const want = "[[1.5 2] [0 -3] [5 0.5]] [0.5 -1 2]"
	for input, want := range map[string]string{
		"a,b,price\nfeet,acres,dollars\n1.5,2,0.5\n0,-3,-1\n5,0.5,2":                        want + ` … the target "price" … line 2`,
		"out,in,in\ny,a,b\n0.5,1.5,2\n-1,0,-3\n2,5,0.5":                                     want + ` … the target "y"`,
		"a,b,c\ny,-,%\n1.5,2,0.5\n0,-3,-1\n5,0.5,2":                                         want + ` … the target "c"`,
		"y,a,b\nkg,,s\n0.5,1.5,2\n-1,0,-3\n2,5,0.5":                                         want + ` … the target "y"`,
		"y (kg),a,b\n0.5,1.5,2\n-1,0,-3\n2,5,0.5":                                           want + ` … the target "y (kg)"`,
		"x (m),y (m),T\n1.5,2,0.5\n0,-3,-1\n5,0.5,2":                                        want + ` … the target "T"`,
		"Run 7\n# y a b\n0.5 1.5 2\n-1 0 -3\n2 5 0.5":                                       want,
		"y a b\n3 0.5 1.5 2\n17 -1 0 -3\n9 2 5 0.5":                                         want,
		"\"3\" 1.5 2 0.5\n\"17\" 0 -3 -1\n\"9\" 5 0.5 2":                                    want,
		"\"\",\"X\",\"a\",\"b\",\"c\"\n\"1\",1,1.5,2,0.5\n\"2\",2,0,-3,-1\n\"3\",3,5,0.5,2": want,
		"a,Unnamed: 0,b,c\n1.5,0,2,0.5\n0,1,-3,-1\n5,2,0.5,2":                               want,
		",index,id,a,b,c\n0,4,70,1.5,2,0.5\n1,8,12,0,-3,-1\n2,9,5,5,0.5,2":                  want,
		"0,1,2\n1.5,2.0,0.5\n0.0,-3.0,-1.0\n5.0,0.5,2.0":                                    want,
		"land,2019,2020,2021\nA,1.5,2,0.5\nB,0,-3,-1\nC,5,0.5,2":                            want + ` … the target "2021"`,
		"n,a,b,c\n\"#1\",1.5,2,0.5\nq,0,-3,-1\nr,5,0.5,2":                                   want,
		"1.5,2,0.5\n#7,7,7\n0,-3,-1\n5,0.5,2":                                               want + " … the comment on line 2",
		"Samples,3\n12,92,51\n3,23,96\n58,64,81":                                            "3 samples of 2 features",
		"0,1\n0.1,1.1\n0.2,1.2":                                                             "3 samples",

		"0,1\n0.7,1.1\n0.2,1.2":          "refused … may be a header or data",
		"a b\n3 0.5 1\n17 2 0\n9 5 2":    "refused … may be a title, or a header above row names",
		"lost,lost,3\n1,2,3\n4,5,6":      "refused … line 1 … missing values",
		"lost,gone,0.5\n1,2,3\n4,5,6":    "refused … line 1 … missing values",
		"p,1.5\nq,1,2,3\nr,4,5,6":        "refused … line 1 … missing values",
		"1.5 kg,2.5 m\n1,2\n3,4":         `refused … "1.5 kg" is not a number`,
		"w,a,y\n1.5kg,1,2\n2.5kg,3,4":    `refused … "1.5kg" is not a number`,
		"NO,CO,y\n0.5,1,2\n0.7,3,4":      "refused … named like an index",
		"n,a,y\np,1,2\nq,3,4\nTotal,4,6": "refused … line 4 … summary",
	} {
		wantReading(t, files{"main": input}.write(t), "least-squares", want)
	}
	path := files{"main": "group,group,other\nfirst one,price,b\n1,2,3"}.write(t)
	if _, err := Read(path, Options{Delay: new(1), Objective: "cauchy", Label: "price"}); err != nil {
		t.Errorf("a name from the header's second row: %v", err)
	}
}

func TestPrintedFrames(t *testing.T) {
	const (
		rows = "17  1.5  2.0  0.5\n3   0.0 -3.0 -1.0\n42  5.0  0.5  2.0\n"
		want = "[[1.5 2] [0 -3] [5 0.5]] [0.5 -1 2]"
	)
	for input, want := range map[string]string{
		"      a    b    c\nkey\n" + rows:               want + ` … ("a", "b"), with the target "c" … line 2 ("key")`,
		"    a 1    b    c\n" + rows:                    want + ` … ("a 1", "b")`,
		"    a b  b c  c d\nmy key\n" + rows:            want + ` … ("a b", "b c"), with the target "c d"`,
		"     in   in  out\nage   a    b    y\n" + rows: `3 samples of 3 features ("age", "a", "b")`,
		"    The second of two runs\n" + rows:           "3 samples of 3 features",

		"# A tibble: 3 × 3\n a b c\n <dbl> <int> <dbl>\n1 1.5 2 0.5\n2 0 -3 -1\n3 5 0.5 2": want + ` … the target "c"`,

		",,Results\n1,2,3\n4,5,6":                                   "2 samples of 2 features",
		",,a,y\n0,0,1.5,2\n0,1,3,4\n1,0,5,6":                        "refused … line 1 … an index of 2 levels",
		"a b c\n" + rows + "# ℹ 1 more variable: y <dbl>":           "refused … line 5 … leaves out entries",
		"a b c\n" + rows + "# … with 1,027 more rows":               "refused … leaves out entries",
		"a b c\n" + rows + "\n[90 rows x 3 columns]":                "refused … leaves out entries",
		"a b c\n" + rows + " [ reached 'max' -- omitted 8 rows ]\n": "refused … leaves out entries",
	} {
		wantReading(t, files{"main": input}.write(t), "least-squares", want)
	}
}

func TestDataInSeveralPlaces(t *testing.T) {
	named := files{"a.csv": "u,v\n1,2\n3,4", "d.svm": "1 1:1\n2 2:1", "d.yaml": "A: a.csv\nb: [5, 6]\nsource: a survey"}
	for keys, want := range map[string]string{
		"data: d.yaml":        `[[1 2] [3 4]] [5 6] … skipped source`,
		"A: a.csv\nb: [5, 6]": `2 samples of 2 features ("u", "v")`,
		"A: d.svm":            "with the target in the first number of each line",
	} {
		named["main.yaml"] = keys
		wantReading(t, named.write(t), "cauchy", want)
	}
}

func TestDelaysOfPairs(t *testing.T) {
	const (
		path = "Q: [[2, 1, 0], [1, 2, 1], [0, 1, 2]]\ndelays: "
		want = `{"objective":"quadratic","Q":[[2,1,0],[1,2,1],[0,1,2]],"r":[0,0,0],"delays":[[0,3,0],[3,0,4],[0,5,0]]}`
	)
	for _, delays := range []string{
		"[[0, 3, .inf], [3, 0, 4], [inf, 5, 0]]", "{edges: [[0, 1, 3], [1, 2, 4], [2, 1, 5]]}", "[[0, 1, 3], [1, 0, 3], [1, 2, 4], [2, 1, 5]]",
		"inf.csv", "edges.csv", "{edges: edges.csv}",
	} {
		wantProblem(t, files{
			"main.yaml": path + delays, "inf.csv": "0,3,Inf\n3,0,4\nInf,5,0", "edges.csv": "from,to,delay\n0,1,3\n2,1,4\n1,2,5",
		}.write(t), Options{}, want)
	}
	for delays, want := range map[string]string{
		"[[0, inf, 0], [3, 0, 4], [0, 5, 0]]":  "line 2: delays: entry [0][1] is inf",
		"[[0, 1, -inf], [3, 0, 4], [0, 5, 0]]": "-Inf",
		"[[0, 1, 3]]":                          "agents 1 and 2 are coupled, but no edge",
		"[[1, 2, 3], [2, 3, 3]]":               "does not join two of the agents 0 to 2",
		"[[0, 1, 3], [0, 1, 4]]":               "listed twice",
		"[[0, 1, 3], [1, 1, 4]]":               "own_delay",
		"[[0, 1, 3], [1, 2, 0.5]]":             "whole number",
		"[[0, 1, 3], [1, 2, 4], [2, 1, 5]]":    "may be a matrix with own delays or a list of three edges",
		"{edges: [0, 1]}":                      "each must be a row",
	} {
		_, err := Parse("p", []byte(path+delays))
		wantError(t, err, want)
	}
}
