"""Child processes, for libraries that may crash, hang, or take all memory.

`forked` runs a function on this process's own data. `spawned` runs a job in a new interpreter, for
a library that must not be loaded here. Either child is watched by `watchdog`, holds none of its
parent's files, and dies with its parent. `elsewhere` offers forked work to other machines first.
"""
