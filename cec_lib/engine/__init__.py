"""The compiled engine. It is private: reach it through ``simulate`` and ``monte_carlo``.

``python -m cec_lib.engine`` compiles it ahead of time.

=============  =====================================================================
``lanes``      four floats handled as one value
``dense``      products and solves for small padded matrices, without allocation
``riccati``    the Riccati solver
``kernel``     Algorithms 1 and 2 for a block of steps
``review``     what the tuned variant adds to them
``stretch``    the rivals' engine
``compiler``   compiling, caching and telling the user
``driver``     packs a system and a policy into the kernel's arrays
=============  =====================================================================
"""
