// The headers that every kernel includes. The build compiles them once.
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <ios>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <typeinfo>
#include <vector>
