package problemfile

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	fixtureQ       = `{"objective":"quadratic","Q":[[4,-1,0],[-1,3,0.5],[0,0.5,2]],`
	fixtureBare    = fixtureQ + `"r":[0,0,0],"delays":2}`
	fixtureProblem = fixtureQ + `"r":[1,0,-2],"blocks":[2,1],"lower":[0,"-inf",-1],"upper":[5,5,5],"delays":[[0,3],[1,0]]}`
)

var delay2 = Options{Delay: new(2)}

func TestWholeProblems(t *testing.T) {
	for name, want := range map[string]string{
		"problem.yaml":          fixtureProblem,
		"problem.json":          fixtureProblem,
		"problem.mat":           fixtureProblem,
		"problem.npz":           fixtureProblem,
		"problem-struct.mat":    fixtureProblem,
		"problem-struct.mat:qp": fixtureProblem,
		"sets.mat":              fixtureQ + `"r":[0,0,0],"blocks":[2,1],"sets":[{"ball":{"radius":2}},{"lower":[0],"upper":["inf"]}],"delays":1}`,
		"logistic.mat":          `{"objective":"logistic","A":[[1,0,-3,0],[0,2.5,4,0]],"b":[-1,1],"ridge":0.5,"delays":2}`,
	} {
		wantProblem(t, filepath.Join("testdata", name), Options{}, want)
	}
}

func TestBareMatrices(t *testing.T) {
	for _, name := range []string{
		"q.mtx", "collection.mat", "collection.mat:Problem", "collection.mat:Problem.A", "several.mat:K",
		"stranger.mat:Q", "problem-struct.mat:qp.Q", "problem.npz:Q", "problem.json:Q",
	} {
		wantProblem(t, filepath.Join("testdata", name), delay2, fixtureBare)
	}
	for name, contents := range map[string]string{
		"main.json":   "[[4,-1,0],[-1,3,0.5],[0,0.5,2]]",
		"main":        "- [4,-1,0]\n- [-1,3,0.5]\n- [0,0.5,2]",
		"main.txt":    "Q: stiffness\n4 -1 0\n-1 3 .5\n0 .5 2",
		"main.mat":    "# Created by Octave 8\n# name: Q\n# type: matrix\n# rows: 3\n# columns: 3\n 4 -1 0\n -1 3 0.5\n 0 0.5 2\n",
		"main.csv.gz": gzipped("4,-1,0\n-1,3,.5\n0,.5,2"),
		"main.mat.gz": gzipped(fixture(t, "collection.mat")),
	} {
		wantProblem(t, files{name: contents}.write(t), delay2, fixtureBare)
	}
}

func TestEveryBinaryFormHoldsTheSameMatrix(t *testing.T) {
	paths := must(filepath.Glob("testdata/wide-*"))
	if len(paths) < 17 {
		t.Fatalf("only %d fixtures", len(paths))
	}
	for _, path := range paths {
		if m, err := readMatrix(path); err != nil {
			t.Errorf("%s: %v", path, err)
		} else if diff := cmp.Diff([][]float64{{1, 0, -3, 0}, {0, 2.5, 4, 0}}, m.Dense()); diff != "" {
			t.Errorf("%s: %s", path, diff)
		}
	}
}

// A file that lost its end must not pass for a smaller one.
func TestCutFilesAreRefused(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/wide-*")) {
		if filepath.Base(path) == "wide-single.mat" { // whole variables may be lost unseen
			continue
		}
		data := []byte(fixture(t, filepath.Base(path)))
		for size := range data {
			if node := parseAll(path, data[:size]); node != nil && (node.Array != nil || len(node.Items) > 0) {
				t.Errorf("%s: the first %d of %d bytes were read as a matrix", path, size, len(data))
			}
		}
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	samples := files{
		"main.yaml": "# Größe\nQ:\n  - [4, -1, 0]\n  - [-1, 3, 0.5]\n  - [0, 0.5, 2]\n",
		"main.json": "{\n\"Q\": [[4, -1, 0], [-1, 3, 0.5], [0, 0.5, 2]]\n}\n",
		"main.mtx":  fixture(t, "q.mtx"),
		"main.csv":  "Größe;b;c\n4;-1;0\n-1;3;0,5\n0;0,5;2\n",
	}
	for _, to := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\r\n", "\r", "\r\r\n"} {
			for name, contents := range samples {
				path := files{name: must(to.NewEncoder().String(strings.ReplaceAll(contents, "\n", end)))}.write(t)
				wantProblem(t, path, delay2, fixtureBare)
				if got := must(ReadText(path)); string(got) != contents {
					t.Errorf("ReadText gave %q, want %q", got, contents)
				}
			}
		}
	}
}

func TestNamedFiles(t *testing.T) {
	path := files{
		"main.yaml":     "Q: in\\all.mat\nr: in/table.csv:linear\nblocks: in/all.mat\nlower: in/all.mat:lower\nupper: in/five.txt\ndelays: in/d.csv",
		"in/all.mat":    fixture(t, "problem.mat"),
		"in/table.csv":  "other,linear\n7,1\n8,0\n9,-2\n",
		"in/five.txt":   "5\n",
		"in/d.csv":      ",0,1\n0,0,3\n1,1,0\n",
		"in/unused.csv": "",
	}.write(t)
	var opened []string
	wantProblem(t, path, Options{Opened: func(path string) { opened = append(opened, filepath.Base(path)) }}, fixtureProblem)
	if want := []string{"main.yaml", "all.mat", "table.csv", "five.txt", "d.csv"}; !slices.Equal(opened, want) {
		t.Errorf("opened %v, want %v", opened, want)
	}
}

func TestOptionsOverrideTheFile(t *testing.T) {
	path := files{"main.yaml": "objective: cauchy\nA: [[1, 2]]\nb: 3\nridge: 1\ndelays: gone.csv\ngaps: [1, 2]"}.write(t)
	wantProblem(t, path, Options{Delay: new(7), Gap: new(0), Objective: "least-squares", Ridge: new(0.0)},
		`{"objective":"least-squares","A":[[1,2]],"b":[3],"ridge":0,"delays":7}`)
	_, err := Read("testdata/q.mtx", Options{Delay: new(-1)})
	wantError(t, err, "--delay is -1 … negative")
	if _, err := Read("testdata/q.mtx", Options{}); !errors.Is(err, ErrNoDelays) {
		t.Errorf("got %v, want ErrNoDelays", err)
	}
	_, err = Read("testdata/q.mtx", Options{Delay: new(1), Ridge: new(1.0)})
	wantError(t, err, "a ridge needs")
}

func TestBoxQPIsNegated(t *testing.T) {
	const instance = "2\n1 0\n-2 3\n3 0\n"
	const negated = `{"objective":"quadratic","Q":[[2,-3],[-3,0]],"r":[-1,0],"lower":[0,0],`
	var notes []string
	options := Options{Delay: new(2), Note: func(note string) { notes = append(notes, note) }}
	wantProblem(t, files{"main.in": instance}.write(t), options, negated+`"upper":[1,1],"delays":2}`)
	wantProblem(t, files{"main.yaml": "Q: a.in\nupper: 3", "a.in": instance}.write(t), options, negated+`"upper":[3,3],"delays":2}`)
	if len(notes) != 2 || !strings.Contains(notes[1], "a.in is a BoxQP maximisation") {
		t.Errorf("notes: %q", notes)
	}
}

func TestDataSets(t *testing.T) {
	const want = `{"objective":"logistic","A":[[0.5,0],[0,2],[3,4]],"b":[1,-1,1],"ridge":0,"delays":2}`
	for _, contents := range []string{
		"+1 1:0.5\n-1 2:2\n+1 1:3 2:4\n",
		"# from zero\n1 0:.5\n\n0 qid:3 1:2 # note\n1 1:4\t0:3",
		"4 1:0.5\n2 2:2\n4 1:3 2:4\n",
		"0.5,0,1\n0,2,0\n3,4,1\n",
		"1,0.5,0\n-1,0,2\n1,3,4\n",
		"u;Class;v\n0,5;4;0\n0;2;2\n3;4;4\n",
		"# label u v\n1 0.5 0\n0 0 2\n1 3 4\n",
		"id,x,y,label\n17,0.5,0,1\n4,0,2,0\n9,3,4,1\n",
		",u,v,sick\n0,0.5,0,True\n1,0,2,False\n2,3,4,True\n",
		"yes,0.5,0\nno,0,2\nyes,3,4\n",
		"%%MatrixMarket matrix coordinate real general\n3 3 6\n1 1 1\n1 2 .5\n2 3 2\n3 1 1\n3 2 3\n3 3 4\n",
	} {
		wantProblem(t, files{"main": contents}.write(t), Options{Delay: new(2), Objective: "logistic"}, want)
		wantProblem(t, files{"main.yaml": "objective: logistic\ndata: d", "d": contents}.write(t), delay2, want)
	}
	wantProblem(t, files{"main.yaml": "objective: logistic\nA: d", "d": "1 1:.5\n0 2:2\n1 1:3 2:4"}.write(t), delay2, want)

	const first = `{"objective":"least-squares","A":[[2,3]],"b":[1],"ridge":0,"delays":2}`
	table := files{"main.csv": "price,u,v\n1,2,3"}.write(t)
	for _, label := range []string{"price", "Price", "first", "0"} {
		wantProblem(t, table, Options{Delay: new(2), Objective: "least-squares", Label: label}, first)
	}
	wantProblem(t, table+":price", Options{Delay: new(2), Objective: "least-squares"}, first)
	wantProblem(t, "testdata/collection.mat", Options{Delay: new(2), Objective: "cauchy"},
		`{"objective":"cauchy","A":[[4,-1,0],[-1,3,0.5],[0,0.5,2]],"b":[1,2,3],"ridge":0,"delays":2}`)
}

func TestBadDataSets(t *testing.T) {
	for contents, want := range map[string]string{
		"1 1:2\n-1 1:2 1:3":                 "line 2: feature 1 is given twice",
		"1 1:2\n-1 1:x":                     `line 2: feature 1: "x" is not a number`,
		"1 1:2\n-1 3":                       "line 2: expected index:value",
		"1:2 2:3":                           "line 1: a sample begins with one label",
		"1 1:nan":                           "line 1 … NaN",
		"0,5,1\n1,6,0\n1,7,1":               "both the first column and the last column … --label",
		"5,1\n6,2\n7,3":                     "needs two classes",
		"1\n0":                              "needs a column of targets and at least one of features",
		"u,y\nm,1\nf,0\nm,0":                `the column "u" holds words`,
		"1,5,1\n2,6,0\n3,7,0\n4,8,1\n5,9,1": "may be an index or data",
	} {
		_, err := Read(files{"main": contents}.write(t), Options{Delay: new(2), Objective: "logistic"})
		wantError(t, err, want)
	}
}

func TestAmbiguousVariables(t *testing.T) {
	for name, want := range map[string]string{
		"several.mat":      `several variables could be Q: K (3×3), M (3×3), Z, cube … "several.mat:K"`,
		"several.mat:Q":    `no variable "Q" … K (3×3)`,
		"several.mat:Z":    "complex values … save the real part",
		"several.mat:cube": "3 dimensions",
		"stranger.mat":     `lb (1×3) … "lower" … "stranger.mat:Q"`,
		"complex.npy":      "complex values",
		"pickled.npy":      "pickled … save_npz",
		"wide-c.npy:Q":     "one array, which has no name",
		"missing.mat:Q":    "missing.mat:Q: ",
		".":                "directory",
	} {
		_, err := Read(filepath.Join("testdata", name), delay2)
		wantError(t, err, want)
	}
}

func TestFilesThatNeedAFix(t *testing.T) {
	for _, test := range []struct {
		files files
		want  string
	}{
		{files{"main.csv": " \n"}, "the file is empty"},
		{files{"main": "1 1:2"}, "LIBSVM data … --objective"},
		{files{"main.csv": "1,2\n3,4\n5,7"}, "3×2 … --objective"},
		{files{"main.in": "2\n1 1\n1 0\n0"}, "cut short … 6 numbers"},
		{files{"main.in": "1\n1\n1\n1"}, "line 4: there are more numbers"},
		{files{"main.mtx": "1 1 1\n1 1 1"}, "the banner is missing"},
		{files{"main.gz": gzipped(pair)[:20]}, "damaged or cut short"},
		{files{"main.mat": strings.Repeat(" ", 124) + "\x00\x02IM"}, "version 7.3 … '-v7'"},
		{files{"main.mat": "# Created by Octave 8\n# name: Q\n# type: sparse matrix\n1 1 2"}, "Octave … '-v7'"},
		{files{"main.xls": "\xd0\xcf\x11\xe0"}, "save the sheet as CSV"},
		{files{"main.tar.gz": gzipped(strings.Repeat("a", 257) + "ustar\x0000")}, "tar archive: unpack it"},
		{files{"main.bin": "abc\x00\x01"}, "neither text nor"},
		{files{"main.json": `{"format": 1, "problem": {}}`}, `"main.json:problem"`},
		{files{"main.yaml": "\nQ: gone.csv"}, "main.yaml: line 2: Q:  … gone.csv: "},
		{files{"main.yaml": "Q: q.csv", "q.csv": "1,2\n2,"}, "main.yaml: line 1: Q:  … q.csv: line 2: column 2: the cell is empty"},
		{files{"main.yaml": "Q: main.yaml"}, "cannot name a file"},
	} {
		_, err := Read(test.files.write(t), delay2)
		wantError(t, err, test.want)
	}
}

func TestSplitPart(t *testing.T) {
	for name, want := range map[string][2]string{
		"a.mat:Problem.A":    {"a.mat", "Problem.A"},
		`C:\data\a.mat`:      {`C:\data\a.mat`, ""},
		"C:/data/a.mat":      {"C:/data/a.mat", ""},
		`C:\data\a.mat:K`:    {`C:\data\a.mat`, "K"},
		"run 12:30/data.csv": {"run 12:30/data.csv", ""},
	} {
		if path, part := splitPart(name); [2]string{path, part} != want {
			t.Errorf("%s splits into %q and %q, want %q", name, path, part, want)
		}
	}
}

func TestReadVector(t *testing.T) {
	for _, contents := range []string{
		"0.5 0.25 2", "0.5\n0.25\n2\n", "0.5, 0.25, 2", "gamma\n0,5\n0,25\n2", ",0\n0,0.5\n1,0.25\n2,2.0",
		"[0.5, 0.25, 2]", "- 0.5\n- 0.25\n- 2", "stepsizes: [0.5, 0.25, 2]",
		`{"verdict": "safe", "proof": {"a": [null, true]}, "stepsizes": [0.5, 0.25, 2]}`,
		"%%MatrixMarket matrix array real general\n3 1\n.5\n.25\n2",
	} {
		if got, err := ReadVector(files{"main": contents}.write(t)); !slices.Equal(got, []float64{0.5, 0.25, 2}) {
			t.Errorf("%q gave %v, %v", contents, got, err)
		}
	}
	if got, err := ReadVector("testdata/integers.npy"); !slices.Equal(got, []float64{-2, 0, 1 << 53}) {
		t.Errorf("64-bit integers gave %v, %v", got, err)
	}
	for contents, want := range map[string]string{
		`{"x": [1]}`: `no key "stepsizes"`,
		"[]":         "empty",
		"1 inf":      "entry [1] is +Inf",
		"1 2\n3 4":   "2×2 matrix",
	} {
		_, err := ReadVector(files{"main": contents}.write(t))
		wantError(t, err, "main:  … "+want)
	}
}
