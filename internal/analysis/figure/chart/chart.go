// Package chart lays out and draws panels of lines or heat maps, as SVG, PDF or PNG. It knows nothing of sweeps.
package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is panels one above another, of lines or heat maps, with the same x axis. The legend shows marks as the first
// panel does.
// The legend stands beside or below them, where it can cover nothing.
type Chart struct {
	Title string
	// Caption is listed under the title.
	Caption []Label
	Panels  []Panel
	// Keys are the legend's groups. Marks are added to it by themselves.
	Keys [][]Key
	// Width and Height are those of the page. One that is 0 is chosen to suit the contents. Text has the same size on
	// a page of any size.
	Width, Height vg.Length
}

func (c *Chart) isHeat() bool { return c.Panels[0].Heat != nil }

func (c *Chart) draw(page draw.Canvas, l layout) {
	page.SetColor(white)
	page.Fill(page.Path())
	at := vg.Point{X: l.textLeft, Y: l.page.Y - l.margin}
	write := func(lines []Label, size vg.Length) {
		for _, line := range lines {
			line.draw(page, size, vg.Point{X: at.X, Y: at.Y - 0.8*size}, flushLeft)
			at.Y -= leading * size
		}
	}
	write(l.title, l.titleSize)
	write(l.caption, smallSize)

	at = vg.Point{X: l.margin + l.left, Y: l.page.Y - l.margin - l.head}
	legendCorner := at.Add(vg.Point{X: l.panel.X + l.right})
	if l.legendBelow {
		legendCorner = vg.Point{X: l.margin, Y: l.margin + l.legend.size.Y}
	}
	l.legend.draw(page, legendCorner, c.isHeat())
	for i, panel := range l.panels {
		corner := vg.Point{X: at.X, Y: at.Y - l.panel.Y}
		frame := draw.Canvas{Canvas: page.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(l.panel)}}
		panel.draw(frame, l.left, i == len(l.panels)-1)
		at.Y = corner.Y - l.between
	}
}
