"""The general fit: a search for the maximum of the likelihood that suits any family.

The search is Newton's method on finite differences. It moves the shapes and some landmarks of the
law, which are less correlated with the shapes than loc and scale are: the centre, the width, or the
gap between the data and a nearby edge. Where it stalls at a kink of the density, Nelder and Mead's
simplex method takes over. If a family of several shapes fits poorly, up to three starts are tried.
In `gengamma`, `kappa4` and `tukeylambda` the likelihood can have a second local maximum, beyond a
value of a shape that the search cannot cross, so that side gets a start of its own. If the search
ends near or past a set limit, the law is also fitted with the shape held at the limit. That fit is
kept if the limit was passed, or if its likelihood is no lower. The searches of a panel advance
together and share SciPy's calls, but no series affects the fit of another.

Some families need less. `laplace` has a fit in closed form, and `laplace_asymmetric` and `vonmises`
need no search if no parameter is given. `gennorm`, with no parameter given, fits its shape and its
loc in turn. Below a shape of 1, every observation is a local maximum in loc; equal values are first
spread over their rounding interval, or they would attract the estimate. A shape that is itself an
edge, as in `truncnorm`, is put on the extreme value. Where SciPy has no quick cdf, the density is
integrated from each value to the next. The core fits the common families by the same rules and with
the same limits, and leaves to the search any series on which it does not converge.
"""
