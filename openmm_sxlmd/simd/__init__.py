"""The LLVM plumbing under the kernels: compilation, vector types and threads. Internal."""
