"""Jobs for the CAD worker, which imports this file and must not get Netgen with it."""

import time
from dataclasses import dataclass

from levity._readers.cad.jobs import ModelJob


@dataclass
class Spells:
    """A job of spells of sleep and of work, which reports after each."""

    seconds: list

    def run(self, progress):
        for sleep, work in self.seconds:
            time.sleep(sleep)
            end = time.process_time() + work
            while time.process_time() < end:
                pass
            progress("a spell")
        return len(self.seconds)


class JoiningFails(ModelJob):
    def run(self, progress):
        from levity._readers.cad import model

        model.close_gaps = lambda *arguments: None
        return super().run(progress)


@dataclass
class SplitAssembly:
    """Writes an assembly anew as top.step, with a file of its own for each part."""

    source: str
    folder: str

    def run(self, progress):
        from OCP.STEPCAFControl import STEPCAFControl_Reader, STEPCAFControl_Writer
        from OCP.STEPControl import STEPControl_StepModelType
        from OCP.TCollection import TCollection_ExtendedString
        from OCP.TDocStd import TDocStd_Document

        reader, writer = STEPCAFControl_Reader(), STEPCAFControl_Writer()
        document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
        reader.ReadFile(self.source)
        reader.Transfer(document)
        writer.Transfer(document, STEPControl_StepModelType.STEPControl_AsIs, "part-")
        writer.Write(f"{self.folder}/top.step")
        return True
