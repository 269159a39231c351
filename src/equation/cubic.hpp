#pragma once

namespace fnls {

class Equation;

/// Whether W is -ρ|u|² at all times and nothing else, for a lone component whose field holds no weights.
bool is_plainly_cubic(const Equation& equation);

}  // namespace fnls
