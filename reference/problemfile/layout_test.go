package problemfile

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// told returns all that a user learns from reading a file: the numbers, the
// contents and the notes, or else the error after "refused".
func told(path string, options Options) string {
	var r reading
	options.Delay = new(2)
	options.Found = func(found Contents) { r.found = found }
	options.Note = func(note string) { r.notes += note + "\n" }
	p, err := Read(path, options)
	if err != nil {
		return fmt.Sprint("refused: ", err)
	}
	r.problem = p
	return fmt.Sprintf("%s\n%v\n%s", r.numbers(), r.found, r.notes)
}

// wantTold requires each part of want between " … ", or its absence if it begins with "!".
func wantTold(t *testing.T, path string, options Options, want string) {
	t.Helper()
	got := told(path, options)
	for part := range strings.SplitSeq(want, " … ") {
		text, unwanted := strings.CutPrefix(part, "!")
		if strings.Contains(got, text) == unwanted || strings.HasPrefix(got, "refused") != strings.HasPrefix(want, "refused") {
			contents, _ := os.ReadFile(path)
			t.Errorf("%s\n%.200q\n got %s\nwant %s", filepath.Base(path), contents, got, want)
			return
		}
	}
}

var (
	fit      = Options{Objective: "least-squares"}
	classify = Options{Objective: "logistic"}
)

func (o Options) withHeader(has bool) Options {
	o.Header = &has
	return o
}

func (o Options) dropping(columns ...string) Options {
	o.Drop = columns
	return o
}

func (o Options) labelled(column string) Options {
	o.Label = column
	return o
}

func TestTablesThatUsersMade(t *testing.T) {
	const matrixMarket = " … Matrix Market … !--objective … !triangle"
	for _, test := range []struct {
		name    string
		options Options
		want    string
	}{
		{"boolean-feature.csv", classify, `[[20 1 22.5] [30 0 25.5] [40 1 27] [41 0 21]] [1 -1 -1 1] … the target "survived" … "smoker" has two values too: --label`},
		{"boolean-feature.csv", classify.labelled("survived"), `3 features ("age", "smoker", "bmi") … !guess`},
		{"get_dummies.csv", fit, `[[0.126 -0.132 0.64 1 0] [0.105 -0.536 0.362 0 1] … 30 samples of 5 features … the target "target"`},
		{"shuffled-no-header.csv", fit, "the first column was read as data … add --drop 0"},
		{"shuffled-no-header.csv", fit.dropping("0"), "[[0.614 -1.197 -0.322 -0.007] … 30 samples of 4 features … !an index"},
		{"counting-column.csv", fit, `the column "patient_id" was read as data … add --drop patient_id`},
		{"counting-column.csv", fit.dropping("patient_id"), `4 features ("a", "b", "c", "d") … dropped the column "patient_id" … !an index`},
		{"numbered-dropped.csv", fit, `line 1 ("0,2,3,4") was read as a sample … add --header yes`},
		{"numbered-dropped.csv", fit.withHeader(true), `30 samples of 3 features ("0", "2", "3") … !--header`},
		{"numbered-dropped.csv", fit.withHeader(false), "31 samples of 3 features … !--header"},
		{"numbered-dropped-with-index.csv", fit, "30 samples of 6 features"},
		{"numbered-dropped-with-index.csv", fit.withHeader(true), "30 samples of 6 features"},
		{"wavelengths.csv", fit, `30 samples of 3 features ("400", "450", "500"), with the target "target"`},
		{"units-dashes.csv", fit, `6 samples of 3 features … skipped line 2 ("-,-,-,-")`},
		{"unit-in-first-column.csv", fit, `refused … line 2: column 1: "5kg" is not a number … --drop mass`},
		{"missing-value.csv", fit, "refused … line 5: column 2 … missing value … --drop b … !symmetric … !zero"},
		{"missing-value.csv", fit.dropping("b"), `30 samples of 2 features ("a", "c")`},
		{"data-target.npz", fit, `30 samples of 3 features, with the target "target"`},
		{"A-y.mat", fit, `12 samples of 3 features, with the target "y"`},
		{"A-y.mat", Options{}, "refused … look like features and targets … --objective … !A-y.mat:A"},
		{"word-labels.npz", classify, `30 samples of 3 features, with the target "y" … "no" stands for -1`},
		{"word-labels.npz", fit, `refused … the targets y are words ("no", "yes")`},
		{"hypre-ij.00000", Options{}, "refused … hypre's IJ format" + matrixMarket},
		{"chain.rua", Options{}, "refused … Harwell-Boeing" + matrixMarket},
		{"petsc-ascii.txt", Options{}, "refused … PETSc" + matrixMarket},
		{"triplets.txt", Options{}, "refused … the triplets of a sparse matrix" + matrixMarket},
	} {
		wantTold(t, filepath.Join("testdata/users", test.name), test.options, test.want)
	}
}

func TestWordsInADataSet(t *testing.T) {
	for _, test := range []struct {
		input   string
		options Options
		want    string
	}{
		{"alive,smoker,age\n1,yes,20\n0,no,30\n0,yes,40", classify, `[[1 20] [0 30] [1 40]] [1 -1 -1] … the target "alive"`},
		{"age,sick,bmi\n20,yes,1\n30,no,2\n40,yes,3", classify, `the target "sick"`},
		{"sick,age,flag\nTrue,20,1\nFalse,30,0\nTrue,40,0", classify, `the target "sick" … "flag" has two values too: --label`},
		{"sex,age,alive\nm,20,1\nf,30,0\nm,40,0", classify, `the target "sex" … "alive" has two values too: --label`},
		{"sex,age,alive\nm,20,1\nf,30,0\nm,40,0", classify.labelled("alive"), `refused … "sex" holds words … --drop sex`},
		{"smoker,age,kind\nTRUE,20,cat\nFALSE,30,dog\nTRUE,40,dog", classify, `[[1 20] [0 30] [1 40]] [-1 1 1]`},
		{"alive,f,m\n1,True,False\n0,False,True\n0,True,False", classify, "refused … --label"},
		{"price,f,m\n1.5,True,False\n2.5,False,True\n3.5,True,False", fit, `refused … "m" holds true and false … --label`},
		{"a,b,y\nTrue,False,True\nFalse,True,False\nTrue,True,False", classify, "[[1 0] [0 1] [1 1]] [1 -1 -1]"},
		{"smoker,age,y\nTrue,20,1\nFalse,30,2", fit, "[[1 20] [0 30]] [1 2]"},
		{"pred,true\n0.5,no\n1.5,yes\n2.5,no", classify, `the target "true"`},
		{"a,b,kind\n,0.5,cat\n1.5,2,dog\n2.5,1,cat", classify, "refused … line 2 … missing values … !--header"},
		{",mass,b,y\n0,5 kg,2,3\n1,600 g,1,3\n2,7 kg,2,3", fit, `refused … "5 kg" is not a number … --drop mass`},
		{"mask,b,y\n0x10,2,3\n0x20,1,3\n0x40,2,3", fit, `the column "mask" was left out as an index, but it may be data`},
		{"NO,CO,y\n7,1.5,3\n4,2.5,3\n7,2.5,1", fit, `the column "NO" was left out as an index, but it may be data`},
	} {
		wantTold(t, files{"main.csv": test.input}.write(t), test.options, test.want)
	}
}

// Each of these is misread or refused at first. The flag that it is told of must mend it.
func TestAdviceLeadsToTheRightTable(t *testing.T) {
	const (
		rows = "1.5,2.5,0.5\n0.25,-3.5,-1.5\n5.5,0.5,2.5\n7.5,8.5,3.5\n0.5,1.5,4.5\n"
		want = "[[1.5 2.5] [0.25 -3.5] [5.5 0.5] [7.5 8.5] [0.5 1.5]] [0.5 -1.5 2.5 3.5 4.5]"
	)
	beside := func(cells ...string) (table string) {
		for k, row := range strings.Fields(rows) {
			table += cells[k] + "," + row + "\n"
		}
		return table
	}
	counted, shuffled := beside("0", "1", "2", "3", "4"), beside("17", "3", "40", "2", "9")
	advice := regexp.MustCompile(`--(header) yes|--drop (\w+)`)
	for _, input := range []string{
		"0,1,2\n" + rows,
		"0,2,3\n" + rows,
		"2,0,1\n" + rows,
		"400.5,401.0,401.5\n" + rows,
		"Run 7\n400,450,price\n" + rows,
		"# three word title\n" + strings.ReplaceAll("0,2,3\n"+rows, ",", " "),
		"lost,gone,0.5\n" + rows,
		counted,
		shuffled,
		"5,0,2,3\n" + shuffled,
		",0,2,3\n" + shuffled,
		"0,2,3\n" + shuffled,
		"a,b,c\n" + shuffled,
		"name,400,450,500\n" + beside("p", "q", "r", "s", "t"),
		"Customer ID,a,b,y\n" + shuffled,
		"city,a,b,y\n" + beside("Oslo", `"Rome, Italy"`, "Oslo", "", "NA"),
		"a,b,y,remark\n" + strings.ReplaceAll(rows, "\n", ",\n"),
	} {
		path, options := files{"main.txt": input}.write(t), fit
		got := told(path, options)
		if !advice.MatchString(got) {
			t.Errorf("%q gave no advice: %s", input, got)
		}
		for range 3 {
			// A user knows whether there is a header, and so takes that advice first.
			if strings.Contains(got, "--header yes") && options.Header == nil && input != counted {
				options.Header = new(true)
			} else if m := advice.FindStringSubmatch(got); m != nil {
				options.Drop = append(options.Drop, m[2])
			}
			got = told(path, options)
		}
		if !strings.HasPrefix(got, want) || advice.MatchString(got) {
			t.Errorf("%q\nwith --drop %v gave %s", input, options.Drop, got)
		}
	}
}

func TestFlagsSettleAnyTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "main.csv")
	rapid.Check(t, func(t *rapid.T) {
		columns := rapid.IntRange(2, 6).Draw(t, "columns")
		d := drawMatrix(t, rapid.IntRange(2, 8).Draw(t, "samples"), columns, false)
		cells, options := d.cells(0, shortest), fit.labelled("last")
		var a [][]float64
		var b []float64
		for _, row := range cells {
			var values []float64
			for _, cell := range row {
				values = append(values, must(strconv.ParseFloat(cell, 64)))
			}
			a, b = append(a, values[:columns-1]), append(b, values[columns-1])
		}
		if rapid.Bool().Draw(t, "a column to drop") {
			place := rapid.IntRange(1, columns-1).Draw(t, "its place")
			for i, row := range cells {
				cells[i] = slices.Insert(row, place, rapid.SampledFrom([]string{"", "NA", "7", "1.5", "5kg", "True"}).Draw(t, "cell"))
			}
			options.Drop = []string{"00" + strconv.Itoa(place)}
		}
		options.Header = new(rapid.Bool().Draw(t, "header"))
		if width := len(cells[0]); *options.Header {
			name := rapid.SampledFrom([]string{"0", "1", "2", "3", "2020", "0.5", "-1", "a", "b"})
			cells = cells.below(rapid.SliceOfN(name, width, width).Draw(t, "names")...)
		}
		table := cells.lines(rapid.SampledFrom([]string{",", ";", "\t"}).Draw(t, "delimiter"))
		if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, want := told(path, options), fmt.Sprint(a, b); !strings.HasPrefix(got, want) {
			t.Fatalf("%s\n got %s\nwant %s", table, got, want)
		}
	})
}

func TestHeaderAndDrop(t *testing.T) {
	const wide = "0,1,2,3,4,5,6,7,8,9,10,11.5\n"
	for _, test := range []struct {
		input   string
		options Options
		want    string
	}{
		{"0,1,2,3,4\n5,6,7,8,9", fit, `1 sample … line 1 ("0,1,2,3,4") was taken for a header: if it is a sample, add --header no`},
		{"Title\n0,1,2,3,4\n5,6,7,8,9", fit.withHeader(false), "[[0 1 2 3] [5 6 7 8]] [4 9]"},
		{"a,b\n1,2\n3,4", fit.withHeader(false), `refused … line 1: column 1: "a" is not a number`},
		{"1,5,1\n2,6,0\n3,7,0\n4,8,1\n5,9,1", fit.withHeader(false), "5 samples of 2 features … add --drop 0"},
		{"# a b y\n1.5 2.5 0.5\n3.5 1.5 2.5", fit.withHeader(true), `2 samples of 2 features ("a", "b")`},
		{"sepal length y\n1.5 2.5\n3.5 1.5", fit.withHeader(true), "refused … line 1 … 3 names, but the table has 2 columns"},
		{",,a,y\n0,0,1.5,2\n0,1,3,4\n1,0,5,6", fit.withHeader(true), "refused … an index of 2 levels … !name every column"},
		{"1,2", fit.withHeader(true), "refused … no row follows the header"},
		{wide, fit.labelled("010"), "[[0 1 2 3 4 5 6 7 8 9 11.5]] [10]"},
		{wide, fit.dropping("010", "first"), "[[1 2 3 4 5 6 7 8 9]] [11.5]"},
		{wide, fit.dropping("0x1"), `refused: --drop: there is no column "0x1"`},
		{wide, fit.labelled("1_0"), `refused: --label: there is no column "1_0"`},
		{"a,b,c\n1,2,3", fit.dropping("a").labelled("1"), `[[3]] [2] … the target "b"`},
		{"a,b,c\n1,2,3", fit.dropping("a").labelled("first"), `refused: --label: the column "a" is dropped`},
		{"a,b,c\n1,2,3", fit.dropping("a", "b", "c"), "refused: --drop: it leaves no column"},
		{"id,a,y\n7,2,3", fit.dropping("id"), `[[2]] [3] … !dropped`},
		{",a,b,y\n0,1,2,3", fit.dropping("0"), `dropped the column "a", and not the index`},
		{"[[1, 2, 3], [4, 5, 6]]", fit.dropping("1"), "[[1] [4]] [3 6]"},
		{"%%MatrixMarket matrix coordinate real general\n1 3 2\n1 2 5\n1 3 6", fit.dropping("0"), "[[5]] [6]"},
		{"[[1, 2, 3], [4, 5, 6]]", fit.withHeader(true), "refused: --header: only a table of text"},
		{"1 1:2 2:3", fit.dropping("1"), "refused: --drop … LIBSVM"},
		{"3,7\n2,1\n1,2", Options{}, "refused … add --header yes"},
		{"3,7\n2,1\n1,2", Options{}.withHeader(true), "[[2 1] [1 2]]"},
		{"3,2,1\n7,1,2", Options{}, "refused … add --drop first"},
		{"3,2,1\n7,1,2", Options{}.dropping("first"), "[[2 1] [1 2]]"},
		{"1 2\n-2 1", Options{}, "refused … not symmetric … no verdict on that matrix carries over to an iteration on Qx = b"},
	} {
		wantTold(t, files{"main": test.input}.write(t), test.options, test.want)
	}
}

func TestHeaderAndDropInAProblemFile(t *testing.T) {
	named := files{"t.csv": "10,007,30,40\n9,1.5,x,0.5\n4,2.5,x,1.5"}
	for keys, want := range map[string]string{
		"data: t.csv\nheader: yes\ndrop: [10, 30]":                   "[[1.5] [2.5]] [0.5 1.5]",
		"data: t.csv\nheader: true\ndrop: [first, 2]\nlabel: '007'":  "[[0.5] [1.5]] [1.5 2.5]",
		"A: t.csv\nb: t.csv:40\nheader: yes\ndrop: [10, 30, 40]":     "[[1.5] [2.5]] [0.5 1.5]",
		"data: t.csv\nheader: no\ndrop: 2":                           "3 samples of 2 features",
		"data: [[9, 1.5, 0.5], [4, 2.5, 1.5]]\ndrop: 0":              "[[1.5] [2.5]] [0.5 1.5]",
		"data: t.csv\nheader: maybe":                                 "refused … line 2: header: expected true or false",
		"data: t.csv\nheader: yes\ndrop: 9":                          `refused … line 3: drop: there is no column "9"`,
		"data: t.csv\nheader: yes\ndrop: {a: 1}":                     "refused … line 3: drop: expected the name or the number of a column",
		"data: t.csv\nheader: yes\ndrop: [10, 30]\nA: [[1]]\nb: [1]": `refused … it cannot be combined with "A" or "b"`,
	} {
		named["main.yaml"] = keys
		wantTold(t, named.write(t), fit, want)
	}
	named["main.yaml"] = "data: t.csv\nheader: no\ndrop: gone"
	wantTold(t, named.write(t), fit.withHeader(true).dropping("10", "30"), "[[1.5] [2.5]] [0.5 1.5] … --drop replaces the file's key")
}

func TestFeaturesAndTargetsUnderAnyNames(t *testing.T) {
	matrix := npy("<i8", "3, 2", string(littleMAT.bytes([]int64{1, 2, 1, 4, 5, 6})))
	three, words := npyIntegers(7, 8, 9), npy("|S3", "3,", "no\x00yesno\x00")
	for _, test := range []struct {
		members files
		options Options
		want    string
	}{
		{files{"F.npy": matrix, "label.npy": three, "names.npy": npy("|S1", "2,", "uv")}, fit, "[[1 2] [1 4] [5 6]] [7 8 9] … skipped names"},
		{files{"data.npy": matrix, "kind.npy": words}, classify, "[[1 2] [1 4] [5 6]] [-1 1 -1]"},
		{files{"data.npy": matrix, "ids.npy": npy("|S1", "3,", "uvw")}, fit, "[[1] [1] [5]] [2 4 6]"},
		{files{"data.npy": matrix, "gaps.npy": npyIntegers(1), "drop.npy": npyIntegers(5)}, fit, `refused … drop: there is no column "5"`},
		{files{"data.npy": matrix, "t.npy": npyIntegers(7, 8)}, fit, `refused … b: "main.npz:OTHER" … !main.npz:data`},
		{files{"F.npy": matrix, "t.npy": three, "w.npy": three}, fit, `refused … b: "main.npz:OTHER" … !main.npz:F`},
	} {
		wantTold(t, files{"main.npz": npz(test.members)}.write(t), test.options, test.want)
	}
	w := littleMAT
	features := w.array("X", doubleClass, 3, 1, w.element(2, []byte{1, 2, 3}))
	letters := w.array("y", 4, 3, 2, w.element(2, []byte("mfma a")))
	wantTold(t, files{"main.mat": w.file(features, letters)}.write(t), classify, `[[1] [2] [3]] [1 -1 1] … "f" stands for -1, and the label "ma" for +1`)
}

func TestTheOrderAndHeaderOfAVector(t *testing.T) {
	_, err := ReadVector("testdata/users/stepsizes-sorted.csv")
	wantError(t, err, "its index numbers the rows in another order")

	named := files{"sorted.csv": ",0\n1,0.5\n0,0.25", "series.csv": "0\n0.5\n0.25"}
	for keys, want := range map[string]string{
		pair + "r: sorted.csv":                            "sorted.csv: the rows were taken as they stand",
		pair + "r: series.csv":                            "refused … it has 3 entries … the header that pandas writes",
		"objective: cauchy\nA: [[1], [2]]\nb: sorted.csv": "[0.5 0.25] … !as they stand",
	} {
		named["main.yaml"] = keys
		wantTold(t, named.write(t), Options{}, want)
	}
}
