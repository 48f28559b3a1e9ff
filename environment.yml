# For conda users, in this folder: conda env create -f environment.yml
# The floors are those of pyproject.toml. The tests run on the locked versions, which may be older.
name: epicontrol
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - jupyterlab>=4.2
  - llvmlite>=0.44
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2
  - pandas>=2.2.2
  - scipy>=1.14
  - sympy>=1.14
  - pip:
      - casadi>=3.6.7
      - charset-normalizer>=3.3
      - docutils>=0.20
      - emcee>=3.1.6
      - epiweeks>=2.3
      - hatchling>=1.27
      - ipython>=7.34
      - jdatetime>=5
      - jinja2>=3.1
      - jupyter-book>=1.0.4,<2
      - jupyter-client>=7.4.9
      - markdown-it-py>=3
      - mdit-py-plugins>=0.4
      - nbclient>=0.10
      - nbformat>=5.10
      - nbval>=0.11
      - openpyxl>=3.1
      - papermill>=2.6
      - pillow>=10
      - pygments>=2.17
      - pymoo>=0.6.1
      - pyyaml>=6
      - salib>=1.5.1
      - sphinx-mathjax-offline>=0.0.2
      - sphinx>=7.4
      - sphinxcontrib-bibtex>=2.6
      - tqdm>=4.66
      - typer>=0.27.3
      - -e .
