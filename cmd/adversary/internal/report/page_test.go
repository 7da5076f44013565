package report

import (
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// outside lists the text that sticks out of the window, or of its card.
const outside = `[...document.querySelectorAll("h1, dd, pre, text, li, figcaption")].filter((e) => {
	const box = e.getBoundingClientRect(), frame = (e.closest(".card") ?? document.body).getBoundingClientRect();
	return box.left < frame.left || box.right > frame.right || e.closest("svg") === null && e.scrollWidth > e.clientWidth + 1;
}).map((e) => e.textContent)`

func TestThePageInChromium(t *testing.T) {
	b := startBrowser(t)
	markup := `</title></script><script>document.title = "ran"</script><img src="x.png"> {{.}} &amp; ` + strings.Repeat("long", 40)
	schedule := &reference.Recorded{Links: [][2]int{{0, 1}, {1, 0}}, Ages: [][]int{{0, 1}, {3, 2}}, Idle: [][]int{{1}, {}}}
	run := chain(2, 3, 1, 2.25, schedule)
	page := pageOf(t, run, 4)
	page.Title, page.Headline, page.Command, page.Facts = markup, markup, markup, []Fact{{Label: "File", Text: markup, Verbatim: true}}
	page.Agents = must(NewAgents(run.Problem, Choice{Name: `</script><b>"`, Stepsizes: run.Stepsizes}))
	page.Facts = append(page.Facts, Fact{Text: "  Scale (the paper's bound: 1)  convergence  descent\n  Safe  1.158 (contraction)  0.9999 (local-rule)", Table: true})
	page.Scale = NewScale(Unit{}, Property{Safe: 1.158, Broken: 1.171, Random: 1.17}, Property{Safe: 0.9999, Stalest: 1.01}, nil)
	b.resize(1200)
	b.open(page)

	texts := evaluate[[]string](b, `["title", "h1", "dd", "#command"].map((s) => document.querySelector(s).textContent)`)
	if !slices.Equal(texts, slices.Repeat([]string{markup}, 4)) {
		t.Errorf("markup did not stay text: %q", texts)
	}
	for _, c := range []struct {
		selector string
		x, y     float64
		want     string
	}{
		{".heat svg", 0.9, 0.2, "agent 0 reads agent 1 (delay up to 3)\nstep 3: age 3"},
		{".heat svg", 0.3, 0.8, "agent 1 reads agent 0 (delay up to 3)\nstep 1: age 2"},
		{".heat svg", 0.6, 0.8, "agent 1 reads agent 0 (delay up to 3)\nstep 2: resting"},
		{".runs .chart svg", 0.26, 0.5, "step 1\nthe run: −1\ndescent bound: 2.5"}, // x goes to 0, and C = 2 − 9/2
		{"#agents svg", 0.7, 0.5, "agent 1\nthe paper's bound: 0.2222\n</script><b>\": 0.5"},
		{"h1", 0.5, 0.5, ""},
	} {
		if got := b.hover(c.selector, c.x, c.y); got != c.want {
			t.Errorf("over %s at (%v, %v), the tip is %q, want %q", c.selector, c.x, c.y, got, c.want)
		}
	}
	opacity := evaluate[[]int](b, `(async () => {
		const image = Object.assign(new Image(), {src: document.querySelector(".heat image").getAttribute("href")});
		await image.decode();
		const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
		canvas.drawImage(image, 0, 0);
		return [...canvas.getImageData(0, 0, image.width, image.height).data].filter((_, k) => k % 4 === 3);
	})()`)
	if !slices.Equal(opacity, []int{255, 255, 255, 255, 0, 255, 0, 255}) {
		t.Errorf("the heat map's opacity is %v, want gaps where agent 1 rests", opacity)
	}

	fits := func() {
		for _, width := range []int{1200, 340} {
			b.resize(width)
			if texts := evaluate[[]string](b, outside); len(texts) > 0 || evaluate[int](b, "document.documentElement.scrollWidth") > width {
				t.Errorf("the page does not fit %d pixels: %q", width, texts)
			}
		}
	}
	fits()
	b.open(pageOf(t, chain(1100, 8, 0, 40, reference.Random(1)), 300))
	fits()
	if got := b.hover(".heat + .heat svg", 0.001, 0.001); !strings.HasPrefix(got, "6 links, from 0 ← 1 to 3 ← 2\nsteps 0 to 1: mean age ") {
		t.Errorf("over many links, the tip is %q", got)
	}
	if len(b.complaints) > 0 {
		t.Errorf("the browser complained: %q", b.complaints)
	}

	if evaluate[bool](b, `document.body.append(Object.assign(document.createElement("script"), {text: "window.ran = true"})), window.ran === true`) {
		t.Error("the content security policy let another script run")
	}
	if evaluate[int](b, "0"); len(b.complaints) == 0 {
		t.Error("the browser's complaints are not heard")
	}
}
